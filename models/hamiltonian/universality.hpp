#pragma once

#include <string>

#include "fixscale/internal/classes.hpp"
#include "hamiltonian/description.hpp"

namespace fixscale {

/// What symmetry, dimension and disorder let one expect of a series.
struct Expectation {
  explicit Expectation(const Description& description);

  UniversalityClass known;  ///< Its critical couplings are left out unless they hold here.
  std::string shape;        ///< As in `Schema`.
  std::string frustration;  ///< Likewise.
  std::vector<Crossover> crossovers;
};

}  // namespace fixscale
