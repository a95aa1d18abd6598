#include "lattice/shells.hpp"

#include <algorithm>
#include <cmath>

#include "lattice/axes.hpp"
#include "lattice/box.hpp"

namespace fixscale {
namespace {

constexpr double kMostCandidates = 2e6;

/// The distance between the two faces of the cell that the axis crosses.
double thickness(const UnitCell& cell, std::size_t axis) {
  std::vector<UnitCell::Vector> vectors = cell.vectors;
  std::swap(vectors[axis], vectors.back());
  return in_their_own_space(vectors).back()[cell.dim() - 1];
}

/// All pairs within the radius, or nothing if that takes too many cells.
std::optional<LinkShell> pairs_within(const UnitCell& cell, double radius, int most_cells,
                                      const std::function<bool(std::size_t, std::size_t)>& wanted) {
  Box around;
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    const auto [low, high] = std::ranges::minmax(
        cell.sites, {}, [&](const UnitCell::Vector& place) { return place[a]; });
    const double cells = radius / thickness(cell, a) + high[a] - low[a];
    if (!(cells < most_cells + 1)) return std::nullopt;
    around.axes.push_back({2 * static_cast<int>(cells) + 1});
  }
  const std::size_t sites = cell.sites.size();
  if (around.cells() * static_cast<double>(sites * sites) > kMostCandidates) return std::nullopt;
  LinkShell pairs;
  for (std::size_t n = 0; n < static_cast<std::size_t>(around.cells()); ++n) {
    UnitCell::Offset offset = around.coordinates(n);
    for (std::size_t a = 0; a < cell.dim(); ++a) offset[a] -= around.axes[a].extent / 2;
    for (std::size_t pair = 0; pair < sites * sites; ++pair) {
      const UnitCell::Link link{pair / sites, pair % sites, offset};
      if (link.is_forward() && wanted(link.from, link.to) && cell.distance(link) <= radius)
        pairs.push_back(link);
    }
  }
  return pairs;
}

}  // namespace

std::vector<LinkShell> by_distance(const UnitCell& cell, std::vector<UnitCell::Link> links) {
  const auto distance = [&](const UnitCell::Link& link) { return cell.distance(link); };
  std::ranges::stable_sort(links, {}, distance);
  std::vector<LinkShell> shells;
  for (const UnitCell::Link& link : links) {
    if (shells.empty() || distance(link) > (1 + kWidthOfAShell) * distance(shells.back()[0]))
      shells.emplace_back();
    shells.back().push_back(link);
  }
  return shells;
}

// The radius may cut through the last shell within it, so that one does not count.
std::vector<LinkShell> nearest_shells(const UnitCell& cell, std::size_t count, int most_cells,
                                      const std::function<bool(std::size_t, std::size_t)>& wanted) {
  double radius = HUGE_VAL;
  for (std::size_t a = 0; a < cell.dim(); ++a) radius = std::min(radius, thickness(cell, a) / 2);
  std::vector<LinkShell> shells;
  for (; shells.size() <= count; radius *= 1.2) {
    const std::optional<LinkShell> pairs = pairs_within(cell, radius, most_cells, wanted);
    if (!pairs) break;
    shells = by_distance(cell, *pairs);
  }
  shells.resize(std::min(count, std::max<std::size_t>(shells.size(), 1) - 1));
  return shells;
}

}  // namespace fixscale
