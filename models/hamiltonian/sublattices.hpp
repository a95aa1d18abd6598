#pragma once

#include <string>
#include <vector>

#include "hamiltonian/description.hpp"

namespace fixscale {

/// A sum over the spins whose weights are those of M, times a factor for each site of the cell.
struct PartOfM {
  std::string name;
  std::vector<double> factors;
};

/// For a real magnet of vectors: one for each sublattice, which is V if that is in order, and the
/// net moment if M has the period of the cell and the atoms' moments are known.
std::vector<PartOfM> parts_of_m(const Description& description);

}  // namespace fixscale
