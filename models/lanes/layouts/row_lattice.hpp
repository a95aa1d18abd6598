#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lattice/box.hpp"

namespace fixscale {

/// Where the sites of a lattice with any unit cell lie in words of many lanes.
///
/// A row holds one kind of site, which is one site of the cell, along the first axis. That axis may
/// be cut into regions, and lane region * replicas + replica then holds one of them. Each row has
/// `reach` ghost words at both ends. They repeat the sites that lie there, from the next region and
/// periodically, so that every neighbour of a row is a row again, only shifted. Whoever writes a
/// ghost applies the boundary of the first axis to it; `factor` has those of the others.
class RowLattice {
 public:
  struct Neighbour {
    std::size_t link;
    bool outgoing;         ///< The link's `from` is the row's own site.
    std::ptrdiff_t shift;  ///< Along the row.
    double coupling;
  };

  /// Equally spaced sites of a row.
  struct Batch {
    [[nodiscard]] std::size_t site(std::size_t i) const { return first + i * stride; }

    std::size_t first, stride, count;
  };

  /// `regions` is a power of two that divides the first extent, and leaves at least as many sites
  /// as the cell's reach.
  RowLattice(UnitCell unit, Box box, std::size_t regions);

  [[nodiscard]] const UnitCell& cell() const { return cell_; }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] std::size_t extent(std::size_t axis) const {
    return static_cast<std::size_t>(box_.axes[axis].extent);
  }
  [[nodiscard]] std::size_t regions() const { return regions_; }
  [[nodiscard]] std::size_t kinds() const { return cell_.sites.size(); }
  /// Row r is of the kind r % kinds().
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t kind(std::size_t row) const { return kinds_[row]; }
  [[nodiscard]] std::size_t length() const { return length_; }
  [[nodiscard]] std::size_t reach() const { return reach_; }
  [[nodiscard]] std::size_t volume() const { return rows_ * extent(0); }
  /// With the ghosts.
  [[nodiscard]] std::size_t words() const { return rows_ * (length_ + 2 * reach_); }
  /// The same without building the lattice.
  static double words(const UnitCell& unit, const Box& box, std::size_t regions) {
    return box.cells() * static_cast<double>(unit.sites.size()) *
           (1 / static_cast<double>(regions) + 2.0 * unit.reach(0) / box.axes[0].extent);
  }
  [[nodiscard]] std::size_t first_word(std::size_t row) const {
    return row * (length_ + 2 * reach_) + reach_;
  }

  /// Those with equal |J| follow one another.
  [[nodiscard]] std::span<const Neighbour> neighbours(std::size_t row) const {
    return neighbours_[kind(row)];
  }
  [[nodiscard]] std::size_t neighbour_row(std::size_t row, std::size_t n) const {
    return neighbour_rows_[row * most_ + n];
  }
  /// Of the coupling to that row: 0 across an open boundary, and -1 across an antiperiodic one.
  [[nodiscard]] int factor(std::size_t row, std::size_t n) const {
    return factors_[row * most_ + n];
  }
  /// The word of the nth neighbour of the row's first site.
  [[nodiscard]] std::size_t neighbour_word(std::size_t row, std::size_t n,
                                           const Neighbour& neighbour) const {
    return first_word(neighbour_row(row, n)) + static_cast<std::size_t>(neighbour.shift);
  }

  /// Divides a row so that no two sites of a batch are linked, also across its ends.
  [[nodiscard]] std::vector<Batch> batches() const;

  /// The rows between neighbouring cells along an axis other than the first.
  [[nodiscard]] std::size_t row_step(std::size_t axis) const;
  /// The cosine and the sine of the longest wave along an axis, at a site in the cell number `at`.
  [[nodiscard]] const std::array<double, 2>& wave(std::size_t kind, std::size_t axis,
                                                  std::size_t at) const {
    return waves_[kind * cell_.dim() + axis][at];
  }

 private:
  UnitCell cell_;
  Box box_;
  std::size_t regions_;
  std::size_t length_;
  std::size_t reach_ = 0;
  std::size_t rows_;
  std::size_t most_ = 0;
  std::vector<std::vector<Neighbour>> neighbours_;
  std::vector<std::uint16_t> kinds_;  ///< By row, which saves a division.
  std::vector<std::uint32_t> neighbour_rows_;
  std::vector<std::int8_t> factors_;
  std::vector<std::vector<std::array<double, 2>>> waves_;
};

/// Regions mean fewer replicas to thermalise and less memory, but more ghosts.
struct RegionRule {
  double words;  ///< It stops cutting when a chain has no more than these.
  std::size_t shortest;
  std::size_t most;

  [[nodiscard]] std::size_t regions(const UnitCell& cell, const Box& box) const;
};

}  // namespace fixscale
