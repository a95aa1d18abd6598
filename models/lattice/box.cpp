#include "lattice/box.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fixscale/errors.hpp"
#include "fixscale/internal/volume.hpp"
#include "lattice/axes.hpp"

namespace fixscale {
namespace {

constexpr double kMostSitesOfALattice = 0x1p30;
constexpr double kMostSitesOfAFilm = 1024;

int floor_divide(int value, int divisor) { return value / divisor - (value % divisor < 0 ? 1 : 0); }

int extent_at(const std::string& formula, int dim, int size, bool grows) {
  const double extent = formula == "L" ? size : volume_of(formula, dim, size);
  if (std::abs(extent - std::round(extent)) < 1e-9 && extent > -1 && extent <= kMostSitesOfALattice)
    return static_cast<int>(std::lround(extent));
  throw InputError(fmt::format("--shape: {} is {}{}, which is no number of cells", formula, extent,
                               grows ? fmt::format(" at L = {}", size) : ""));
}

Box part_of(Box box, bool growing) {
  std::erase_if(box.axes, [&](const Box::Axis& axis) { return axis.grows() != growing; });
  return box;
}

UnitCell::Offset part_of(const UnitCell::Offset& offset, const Box& box, bool growing) {
  UnitCell::Offset part{};
  for (std::size_t a = 0, kept = 0; a < box.axes.size(); ++a) {
    if (box.axes[a].grows() == growing) part[kept++] = offset[a];
  }
  return part;
}

/// Gives `large` the terms of single sites, for one more copy of the cell's sites.
void add_copy_of_atoms(const UnitCell& cell, std::size_t copy, UnitCell& large) {
  std::ranges::copy(cell.atoms, std::back_inserter(large.atoms));
  for (UnitCell::Anisotropy term : cell.anisotropies) {
    term.site += copy * cell.sites.size();
    large.anisotropies.push_back(term);
  }
}

}  // namespace

double Box::cells() const {
  double count = 1;
  for (const Axis& axis : axes) count *= axis.extent;
  return count;
}

bool Box::has(Edge edge) const { return std::ranges::count(axes, edge, &Axis::edge) > 0; }

UnitCell::Offset Box::coordinates(std::size_t cell) const {
  UnitCell::Offset at{};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const auto extent = static_cast<std::size_t>(axes[a].extent);
    at[a] = static_cast<int>(cell % extent);
    cell /= extent;
  }
  return at;
}

std::size_t Box::number(const UnitCell::Offset& cell) const {
  std::size_t index = 0;
  for (std::size_t a = axes.size(); a-- > 0;)
    index = index * static_cast<std::size_t>(axes[a].extent) + static_cast<std::size_t>(cell[a]);
  return index;
}

Box::Arrival Box::step(const UnitCell::Offset& cell, const UnitCell::Offset& offset) const {
  Arrival arrival;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const int turns = floor_divide(cell[a] + offset[a], axes[a].extent);
    arrival.cell[a] = cell[a] + offset[a] - turns * axes[a].extent;
    for (int n = 0; n < std::abs(turns); ++n) arrival.factor *= static_cast<int>(axes[a].edge);
  }
  return arrival;
}

Box box_of(const Series& series) {
  const std::vector<std::string> formulas = words_of_axes(series.shape, series.dim, "L");
  const std::vector<std::string> edges = words_of_axes(series.boundary, series.dim, "periodic");
  Box box;
  for (std::size_t a = 0; a < formulas.size(); ++a) {
    const Edge closed = edges[a] == "periodic" ? Edge::periodic : Edge::antiperiodic;
    Box::Axis& axis =
        box.axes.emplace_back(Box::Axis{1, edges[a] == "open" ? Edge::open : closed, formulas[a]});
    if (axis.grows()) continue;
    axis.extent = extent_at(axis.formula, series.dim, 0, false);
    if (axis.extent < 1) throw InputError("--shape: an axis needs at least one cell");
  }
  if (growing_part(box).axes.empty())
    throw InputError(fmt::format("--shape: no axis of {} grows; write L for one", series.shape));
  return box;
}

Box box_of(const Series& series, int size) {
  Box box = box_of(series);
  for (Box::Axis& axis : box.axes) {
    if (axis.grows()) axis.extent = extent_at(axis.formula, series.dim, size, true);
  }
  return box;
}

void check_box(const UnitCell& cell, const Box& box, int size) {
  for (std::size_t a = 0; a < box.axes.size(); ++a) {
    const Box::Axis& axis = box.axes[a];
    const bool open = axis.edge == Edge::open;
    const int smallest = std::max(open || cell.sites.size() > 1 ? 2 : 3, cell.reach(a) + 1);
    if (axis.extent >= smallest && size >= 2) continue;
    throw InputError(
        axis.formula == "L"
            ? fmt::format("--sizes: {} is too small; the smallest lattice is {}", size, smallest)
            : fmt::format("--sizes: {} is too small; L must be 2 or more, and {} at least {}", size,
                          axis.formula, smallest));
  }
  if (box.cells() * static_cast<double>(cell.sites.size()) > kMostSitesOfALattice)
    throw InputError(fmt::format(
        "--sizes: {} is too large to fit in memory; a lattice has 2^30 sites at most", size));
}

double cells_per_size(const Box::Axis& axis) {
  constexpr int kLarge = 1 << 20;
  if (axis.formula == "L") return 1;
  const double slope =
      (volume_of(axis.formula, 0, 2 * kLarge) - volume_of(axis.formula, 0, kLarge)) / kLarge;
  return slope > 1e-3 && slope < 1e3 ? slope : 1;
}

Box growing_part(const Box& box) { return part_of(box, true); }
Box fixed_part(const Box& box) { return part_of(box, false); }

UnitCell fold_film(const UnitCell& cell, const Box& box) {
  const Box layers = fixed_part(box);
  if (layers.axes.empty()) return cell;
  if (layers.cells() * static_cast<double>(cell.sites.size()) > kMostSitesOfAFilm)
    throw InputError(fmt::format(
        "--shape: the fixed axes span more than {} sites; write them with L", kMostSitesOfAFilm));
  UnitCell film;
  std::vector<UnitCell::Vector> places(cell.sites.size());
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    if (!box.axes[a].grows()) continue;
    for (std::size_t s = 0; s < places.size(); ++s) places[s][film.dim()] = cell.sites[s][a];
    film.vectors.push_back(cell.vectors[a]);
  }
  film.vectors = in_their_own_space(film.vectors);
  for (std::size_t layer = 0; layer < static_cast<std::size_t>(layers.cells()); ++layer) {
    std::ranges::copy(places, std::back_inserter(film.sites));
    add_copy_of_atoms(cell, layer, film);
    for (const UnitCell::Link& link : cell.links) {
      const auto [other, factor] =
          layers.step(layers.coordinates(layer), part_of(link.offset, box, false));
      if (factor == 0) continue;
      UnitCell::Link& folded = film.links.emplace_back(UnitCell::Link{
          layer * places.size() + link.from, layers.number(other) * places.size() + link.to,
          part_of(link.offset, box, true), factor * link.coupling, "", link.tensor});
      for (double& entry : folded.tensor) entry *= factor;
      if (folded.from == folded.to && folded.offset == UnitCell::Offset{})
        throw InputError(
            "--shape: the film is so thin that a link joins a site to itself; make it thicker, or "
            "give that axis an open --boundary");
    }
  }
  return film;
}

UnitCell enlarge(const UnitCell& cell, const Box& block) {
  UnitCell large{cell.vectors, {}, {}};
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    for (double& x : large.vectors[a]) x *= block.axes[a].extent;
  }
  for (std::size_t copy = 0; copy < static_cast<std::size_t>(block.cells()); ++copy) {
    const UnitCell::Offset at = block.coordinates(copy);
    for (UnitCell::Vector place : cell.sites) {
      for (std::size_t a = 0; a < cell.dim(); ++a)
        place[a] = (place[a] + at[a]) / block.axes[a].extent;
      large.sites.push_back(place);
    }
    add_copy_of_atoms(cell, copy, large);
    for (UnitCell::Link link : cell.links) {
      link.from += copy * cell.sites.size();
      link.to += block.number(block.step(at, link.offset).cell) * cell.sites.size();
      for (std::size_t a = 0; a < cell.dim(); ++a)
        link.offset[a] = floor_divide(at[a] + link.offset[a], block.axes[a].extent);
      large.links.push_back(link);
    }
  }
  return large;
}

}  // namespace fixscale
