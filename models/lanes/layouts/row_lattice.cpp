#include "lanes/layouts/row_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fixscale {

RowLattice::RowLattice(UnitCell unit, Box box, std::size_t regions)
    : cell_(std::move(unit)),
      box_(std::move(box)),
      regions_(regions),
      length_(extent(0) / regions),
      reach_(static_cast<std::size_t>(cell_.reach(0))),
      rows_(row_step(cell_.dim())),
      neighbours_(kinds()) {
  for (std::size_t i = 0; i < cell_.links.size(); ++i) {
    const UnitCell::Link& link = cell_.links[i];
    neighbours_[link.from].push_back({i, true, link.offset[0], link.coupling});
    neighbours_[link.to].push_back({i, false, -link.offset[0], link.coupling});
  }
  for (std::vector<Neighbour>& own : neighbours_) {
    // The site that a sweep has just written comes last, so that the others need not wait for it.
    std::ranges::stable_sort(
        own, {}, [](const Neighbour& n) { return std::pair(std::abs(n.coupling), -n.shift); });
    most_ = std::max(most_, own.size());
  }
  neighbour_rows_.resize(rows_ * most_);
  factors_.resize(rows_ * most_);
  Box across = box_;
  across.axes[0] = {};
  for (std::size_t row = 0; row < rows_; ++row) {
    kinds_.push_back(static_cast<std::uint16_t>(row % kinds()));
    const UnitCell::Offset at = across.coordinates(row / kinds());
    for (std::size_t i = row * most_; const Neighbour& neighbour : neighbours(row)) {
      const UnitCell::Link& link = cell_.links[neighbour.link];
      UnitCell::Offset offset{};
      for (std::size_t a = 1; a < cell_.dim(); ++a)
        offset[a] = neighbour.outgoing ? link.offset[a] : -link.offset[a];
      const auto [other, factor] = across.step(at, offset);
      factors_[i] = static_cast<std::int8_t>(factor);
      neighbour_rows_[i++] = static_cast<std::uint32_t>(across.number(other) * kinds() +
                                                        (neighbour.outgoing ? link.to : link.from));
    }
  }
  for (const UnitCell::Vector& site : cell_.sites) {
    for (std::size_t a = 0; a < cell_.dim(); ++a) {
      auto& along = waves_.emplace_back();
      for (int at = 0; at < box_.axes[a].extent; ++at) {
        const double phase = 2 * std::numbers::pi * (at + site[a]) / box_.axes[a].extent;
        along.push_back({std::cos(phase), std::sin(phase)});
      }
    }
  }
}

std::vector<RowLattice::Batch> RowLattice::batches() const {
  const std::size_t stride = reach_ + 1;
  std::vector<Batch> all;
  all.reserve(2 * stride);
  for (std::size_t x = 0; x < stride && stride <= length_; ++x)
    all.push_back({x, stride, length_ / stride});
  for (std::size_t x = length_ - length_ % stride; x < length_; ++x) all.push_back({x, stride, 1});
  return all;
}

std::size_t RowLattice::row_step(std::size_t axis) const {
  std::size_t step = kinds();
  for (std::size_t a = 1; a < axis; ++a) step *= extent(a);
  return step;
}

std::size_t RegionRule::regions(const UnitCell& cell, const Box& box) const {
  std::size_t least = shortest;
  for (std::size_t a = 0; a < cell.dim(); ++a)
    least = std::max(least, static_cast<std::size_t>(cell.reach(a)) + 1);
  const double sites = box.cells() * static_cast<double>(cell.sites.size());
  std::size_t count = 1;
  for (auto length = static_cast<std::size_t>(box.axes[0].extent);
       length % 2 == 0 && length / 2 >= least; length /= 2) {
    if (count == most || sites <= words * static_cast<double>(count)) break;
    count *= 2;
  }
  return count;
}

}  // namespace fixscale
