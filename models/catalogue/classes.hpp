#pragma once

#include <cstddef>
#include <cstdint>

#include "discrete/spin_schema.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {

/// With the dimension, this decides the universality class.
struct Symmetry {
  enum Group : std::uint8_t { kPermutations, kClock, kRotations };
  Group group;
  std::size_t order;  ///< q, or N.
};

/// The quantities of a magnet on any lattice, with its class and the targets that are known.
Schema lattice_schema(const Series& series, const UnitCell& cell, Signs signs, Symmetry symmetry);

}  // namespace fixscale
