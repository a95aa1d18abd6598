#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace fixscale {

double count_sites(const UnitCell& cell, int size);

/// Where the sites of a lattice with any unit cell lie in words of many lanes.
///
/// A row holds one kind of site, which is one site of the cell, along the first axis. That axis may
/// be cut into regions, and lane region * replicas + replica then holds one of them. Each row has
/// `reach` ghost words at both ends. They repeat the sites that lie there, from the next region and
/// periodically, so that every neighbour of a row is a row again, only shifted.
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

  /// `regions` is a power of two that divides the size, and leaves more sites than the cell's
  /// reach.
  RowLattice(UnitCell unit, int size, std::size_t regions);

  [[nodiscard]] const UnitCell& cell() const { return cell_; }
  [[nodiscard]] std::size_t size() const { return length_ * regions_; }
  [[nodiscard]] std::size_t regions() const { return regions_; }
  [[nodiscard]] std::size_t kinds() const { return cell_.sites.size(); }
  /// Row r is of the kind r % kinds().
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t kind(std::size_t row) const { return kinds_[row]; }
  [[nodiscard]] std::size_t length() const { return length_; }
  [[nodiscard]] std::size_t reach() const { return reach_; }
  [[nodiscard]] std::size_t volume() const { return rows_ * size(); }
  /// With the ghosts.
  [[nodiscard]] std::size_t words() const { return rows_ * (length_ + 2 * reach_); }
  /// The same, or a little more, without building the lattice.
  static double words(const UnitCell& unit, int size, std::size_t regions) {
    return count_sites(unit, size) * (1 / static_cast<double>(regions) + 2.0 * unit.reach() / size);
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
    return waves_[(kind * cell_.dim() + axis) * size() + at];
  }

 private:
  UnitCell cell_;
  std::size_t regions_;
  std::size_t length_;
  std::size_t reach_ = 0;
  std::size_t rows_;
  std::size_t most_ = 0;
  std::vector<std::vector<Neighbour>> neighbours_;
  std::vector<std::uint8_t> kinds_;  ///< By row, which saves a division.
  std::vector<std::uint32_t> neighbour_rows_;
  std::vector<std::array<double, 2>> waves_;
};

/// Throws InputError for a size that is too small, too large, or does not fit the signs.
void check_size(const UnitCell& cell, Signs signs, int size);

/// Regions mean fewer replicas to thermalise and less memory, but more ghosts.
struct RegionRule {
  double words;  ///< It stops cutting when a chain has no more than these.
  std::size_t shortest;
  std::size_t most;

  [[nodiscard]] std::size_t regions(const UnitCell& cell, int size) const;
};

}  // namespace fixscale
