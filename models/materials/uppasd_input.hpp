#pragma once

#include <map>
#include <string>
#include <vector>

#include "materials/listing.hpp"

namespace fixscale {

/// What UppASD's inpsd.dat says about the Hamiltonian.
struct UppasdInput {
  /// Its vectors, obstacles and notes go into the listing. Throws InputError, naming the line.
  UppasdInput(const std::string& text, const std::string& name, Listing& listing);

  /// The operations that turn a listed vector into the others of its shell.
  [[nodiscard]] std::vector<SpinTensor> symmetries() const;

  // The names of files. The last two may be empty.
  std::string positions, moments, exchange, moriya, anisotropy;
  bool is_cartesian = true;   ///< Else places and vectors are in units of the cell's vectors.
  bool counts_cells = false;  ///< A pair has the offset of the cell, in place of a vector.
  bool has_tensors = false;
  int symmetry = 0;
  double energy_unit = 1;  ///< In meV, if the listing has units.
  double exchange_scale = 1;
  double moriya_scale = 1;
  double length_unit = 1;              ///< In angstroms, if the file says.
  std::array<bool, 3> is_one_layer{};  ///< The axis has one cell, and no link leaves it.
};

}  // namespace fixscale
