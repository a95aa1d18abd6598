#include "lattice/axes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace fixscale {
namespace {

using Offset = UnitCell::Offset;

/// The cell in which each site is first reached from the first one.
std::vector<std::optional<Offset>> reach_sites(const UnitCell& cell) {
  std::vector<std::optional<Offset>> cells(cell.sites.size());
  cells[0] = Offset{};
  for (bool grown = true; std::exchange(grown, false);) {
    for (const UnitCell::Link& link : cell.links) {
      std::optional<Offset>& from = cells[link.from];
      std::optional<Offset>& to = cells[link.to];
      if (from && !to) {
        std::ranges::transform(*from, link.offset, to.emplace().begin(), std::plus<>());
        grown = true;
      } else if (to && !from) {
        std::ranges::transform(*to, link.offset, from.emplace().begin(), std::minus<>());
        grown = true;
      }
    }
  }
  return cells;
}

/// The same cell with every site where it is first reached. Each link's offset is then a way from
/// the first site to a copy of it.
UnitCell drawn_together(UnitCell cell) {
  const std::vector<std::optional<Offset>> cells = reach_sites(cell);
  for (std::size_t site = 0; site < cells.size(); ++site)
    move_site(site, cells[site].value_or(Offset{}), cell);
  return cell;
}

double dot(const UnitCell::Vector& a, const UnitCell::Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

std::optional<std::size_t> first_unlinked_site(const UnitCell& cell) {
  const std::vector<std::optional<Offset>> cells = reach_sites(cell);
  for (std::size_t site = 0; site < cells.size(); ++site) {
    if (!cells[site]) return site;
  }
  return std::nullopt;
}

// Those ways must add up to every offset. Euclid's algorithm makes them a triangular matrix, which
// must then have 1 or -1 on its diagonal.
std::optional<std::size_t> first_unlinked_axis(const UnitCell& cell) {
  std::vector<UnitCell::Vector> loops;  // Whole numbers, which cannot overflow here.
  for (const UnitCell::Link& link : drawn_together(cell).links)
    std::ranges::copy(link.offset, loops.emplace_back().begin());
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    UnitCell::Vector pivot{};
    for (UnitCell::Vector& loop : loops) {
      while (loop[a] != 0) {
        const double times = std::round(pivot[a] / loop[a]);
        for (std::size_t i = 0; i < kMostDims; ++i) pivot[i] -= times * loop[i];
        std::swap(pivot, loop);
      }
    }
    if (std::abs(pivot[a]) != 1) return a;
  }
  return std::nullopt;
}

UnitCell as_monolayer(const UnitCell& cell) {
  const UnitCell drawn = drawn_together(cell);
  std::size_t across = 0;
  while (across < cell.dim() && drawn.reach(across) > 0) ++across;
  if (cell.dim() != 3 || across == 3) return cell;
  // The axis across the layer comes last.
  const auto first = static_cast<std::ptrdiff_t>(across);
  const auto put_last = [&](auto& parts) {
    std::rotate(parts.begin() + first, parts.begin() + first + 1, parts.begin() + 3);
  };
  UnitCell layer = cell;
  for (std::size_t site = 0; site < layer.sites.size(); ++site) {
    Offset cells{};
    cells[across] =
        static_cast<int>(std::lround(drawn.sites[site][across] - cell.sites[site][across]));
    move_site(site, cells, layer);
  }
  put_last(layer.vectors);
  layer.vectors = in_their_own_space(layer.vectors);
  const UnitCell::Vector up = layer.vectors.back();
  layer.vectors.pop_back();
  const double along_second = up[1] / layer.vectors[1][1];
  const double along_first = (up[0] - along_second * layer.vectors[1][0]) / layer.vectors[0][0];
  for (std::size_t site = 0; site < layer.sites.size(); ++site) {
    UnitCell::Vector& place = layer.sites[site];
    put_last(place);
    if (layer.has_units()) layer.atoms[site].height = place[2] * up[2];
    place = {place[0] + place[2] * along_first, place[1] + place[2] * along_second};
  }
  for (UnitCell::Link& link : layer.links) put_last(link.offset);
  gather_sites(layer);
  return layer;
}

void move_site(std::size_t site, const Offset& cells, UnitCell& cell) {
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    if (cells[a] == 0) continue;
    cell.sites[site][a] += cells[a];
    for (UnitCell::Link& link : cell.links)
      link.offset[a] += (link.from == site ? cells[a] : 0) - (link.to == site ? cells[a] : 0);
  }
}

void shear(std::size_t axis, std::size_t other, int times, UnitCell& cell) {
  for (std::size_t i = 0; i < kMostDims; ++i)
    cell.vectors[axis][i] += times * cell.vectors[other][i];
  for (UnitCell::Vector& place : cell.sites) place[other] -= times * place[axis];
  for (UnitCell::Link& link : cell.links) link.offset[other] -= times * link.offset[axis];
}

void gather_sites(UnitCell& cell) {
  for (std::size_t site = 0; site < cell.sites.size(); ++site) {
    Offset cells{};
    for (std::size_t a = 0; a < cell.dim(); ++a) {
      const double place = cell.sites[site][a];
      if (std::abs(place) > 1) cells[a] = -static_cast<int>(std::floor(place));
    }
    move_site(site, cells, cell);
  }
}

// By Gram and Schmidt.
std::vector<UnitCell::Vector> in_their_own_space(const std::vector<UnitCell::Vector>& vectors) {
  std::vector<UnitCell::Vector> basis;
  std::vector<UnitCell::Vector> result;
  for (UnitCell::Vector rest : vectors) {
    UnitCell::Vector& own = result.emplace_back();
    for (std::size_t b = 0; b < basis.size(); ++b) {
      own[b] = dot(rest, basis[b]);
      for (std::size_t i = 0; i < kMostDims; ++i) rest[i] -= own[b] * basis[b][i];
    }
    own[basis.size()] = std::sqrt(dot(rest, rest));
    for (double& x : rest) x /= own[basis.size()];
    basis.push_back(rest);
  }
  return result;
}

}  // namespace fixscale
