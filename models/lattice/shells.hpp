#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace fixscale {

/// Distances that differ by less than this share are those of one shell.
inline constexpr double kWidthOfAShell = 3e-3;

using LinkShell = std::vector<UnitCell::Link>;

/// Groups links by their distance, the nearest first.
std::vector<LinkShell> by_distance(const UnitCell& cell, std::vector<UnitCell::Link> links);

/// The first `count` shells of the pairs of sites that are `wanted`, each pair once. There are
/// fewer if they reach further than `most_cells`.
std::vector<LinkShell> nearest_shells(const UnitCell& cell, std::size_t count, int most_cells,
                                      const std::function<bool(std::size_t, std::size_t)>& wanted);

}  // namespace fixscale
