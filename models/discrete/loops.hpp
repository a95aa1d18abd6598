#pragma once

#include <cstddef>

#include "lattice/lane_layout.hpp"

namespace fixscale {

/// Sums of the products of J along closed paths. Flipping spins changes none of them, and for bonds
/// +1 and -1 at even odds each has the mean zero.
struct Loops {
  double plaquettes = 0;  ///< The unfrustrated less the frustrated ones.
  double pairs = 0;       ///< The paths of six links around two plaquettes that share a link.
  double lines = 0;       ///< The straight paths around the lattice.
};

/// `negative` is that of `LaneSpins`.
Loops count_loops(const LaneLayout& layout, const Words& negative, std::size_t replica);

}  // namespace fixscale
