#include "lattice/row_lattice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fixscale/errors.hpp"

namespace fixscale {

RowLattice::RowLattice(UnitCell unit, int size, std::size_t regions)
    : cell_(std::move(unit)),
      regions_(regions),
      length_(static_cast<std::size_t>(size) / regions),
      rows_(row_step(cell_.dim())),
      neighbours_(kinds()) {
  for (std::size_t i = 0; i < cell_.links.size(); ++i) {
    const auto& [from, to, offset, coupling] = cell_.links[i];
    neighbours_[from].push_back({i, true, offset[0], coupling});
    neighbours_[to].push_back({i, false, -offset[0], coupling});
    reach_ = std::max(reach_, static_cast<std::size_t>(std::abs(offset[0])));
  }
  for (std::vector<Neighbour>& own : neighbours_) {
    // The site that a sweep has just written comes last, so that the others need not wait for it.
    std::ranges::stable_sort(
        own, {}, [](const Neighbour& n) { return std::pair(std::abs(n.coupling), -n.shift); });
    most_ = std::max(most_, own.size());
  }
  neighbour_rows_.resize(rows_ * most_);
  for (std::size_t row = 0; row < rows_; ++row) {
    kinds_.push_back(static_cast<std::uint8_t>(row % kinds()));
    for (std::size_t n = 0; const Neighbour& neighbour : neighbours(row)) {
      const UnitCell::Link& link = cell_.links[neighbour.link];
      std::size_t other = neighbour.outgoing ? link.to : link.from;
      for (std::size_t a = 1, step = kinds(); a < cell_.dim(); ++a, step *= this->size()) {
        const int forward = size + (neighbour.outgoing ? link.offset[a] : -link.offset[a]);
        other += (row / step + static_cast<std::size_t>(forward)) % this->size() * step;
      }
      neighbour_rows_[row * most_ + n++] = static_cast<std::uint32_t>(other);
    }
  }
  for (const UnitCell::Vector& site : cell_.sites) {
    for (std::size_t a = 0; a < cell_.dim(); ++a) {
      for (int at = 0; at < size; ++at) {
        const double phase = 2 * std::numbers::pi * (at + site[a]) / size;
        waves_.push_back({std::cos(phase), std::sin(phase)});
      }
    }
  }
}

std::vector<RowLattice::Batch> RowLattice::batches() const {
  const std::size_t stride = reach_ + 1;
  std::vector<Batch> all;
  all.reserve(2 * stride);
  for (std::size_t x = 0; x < stride; ++x) all.push_back({x, stride, length_ / stride});
  for (std::size_t x = length_ - length_ % stride; x < length_; ++x) all.push_back({x, stride, 1});
  return all;
}

std::size_t RowLattice::row_step(std::size_t axis) const {
  std::size_t step = kinds();
  for (std::size_t a = 1; a < axis; ++a) step *= size();
  return step;
}

double count_sites(const UnitCell& cell, int size) {
  return static_cast<double>(cell.sites.size()) * std::pow(size, cell.dim());
}

void check_size(const UnitCell& cell, Signs signs, int size) {
  constexpr double kMostSites = 0x1p30;
  if (const int smallest = std::max(cell.sites.size() > 1 ? 2 : 3, cell.reach() + 1);
      size < smallest)
    throw InputError(
        fmt::format("--sizes: {} is too small; the smallest lattice is {}", size, smallest));
  if (count_sites(cell, size) > kMostSites)
    throw InputError(fmt::format(
        "--sizes: {} is too large to fit in memory; a lattice has 2^30 sites at most", size));
  if (signs == Signs::removed_in_pairs && size % 2 == 1)
    throw InputError(fmt::format(
        "--sizes: {} is odd, and would frustrate the staggered order; use even sizes", size));
}

std::size_t RegionRule::regions(const UnitCell& cell, int size) const {
  const std::size_t least = std::max(shortest, static_cast<std::size_t>(cell.reach()) + 1);
  std::size_t count = 1;
  for (auto length = static_cast<std::size_t>(size); length % 2 == 0 && length / 2 >= least;
       length /= 2) {
    if (count == most || count_sites(cell, size) <= words * static_cast<double>(count)) break;
    count *= 2;
  }
  return count;
}

}  // namespace fixscale
