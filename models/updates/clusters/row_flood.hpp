#pragma once

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "fixscale/stream.hpp"
#include "lanes/layouts/row_lattice.hpp"

namespace fixscale {

/// Bonds and marks on a `RowLattice`, one bit for each lane. A site has `kWidth` integers, each of
/// which holds all regions of some replicas.
template <class Integer, std::size_t kWidth>
class RowFlood {
 public:
  static constexpr std::size_t kBits = std::numeric_limits<Integer>::digits;

  /// Keeps a reference to the lattice.
  explicit RowFlood(const RowLattice& rows)
      : lattice(rows),
        stride_(((rows.length() + kPadding - 1) / kPadding * kPadding + 2 * rows.reach()) * kWidth),
        bonds_(rows.rows() / rows.kinds() * rows.cell().links.size() * stride_),
        marks_(rows.rows() * stride_) {
    for (std::size_t row = 0; row < rows.rows(); ++row)
      first_bonds_.push_back(row / rows.kinds() * rows.cell().links.size() * stride_ +
                             rows.reach() * kWidth);
  }

  /// Those of one link of the cell, along the row of its `from`.
  Integer* bonds(std::size_t row, std::size_t link) {
    return &bonds_[first_bonds_[row] + link * stride_];
  }
  Integer* marks(std::size_t row) { return &marks_[row * stride_ + lattice.reach() * kWidth]; }

  /// It comes before marks are set, since the ghosts have marks too.
  void clear() { std::ranges::fill(marks_, 0); }
  /// Marks only this many random sites of each replica.
  void seed(std::size_t seeds, ScalarStream& random) {
    clear();
    const std::size_t places = kBits / lattice.regions();
    for (std::size_t i = 0; i < seeds; ++i) {
      // Given the seeds, every replica keeps its distribution, so sharing them correlates nothing.
      const std::size_t row = random.below(lattice.rows());
      const std::size_t x = random.below(lattice.length());
      const std::size_t region = random.below(lattice.regions());
      const auto lanes =
          static_cast<Integer>(~std::uint64_t{0} >> (64 - places) << (region * places));
      for (std::size_t k = 0; k < kWidth; ++k) marks(row)[x * kWidth + k] |= lanes;
    }
  }

  /// Keeps the marked clusters out of the next `release`.
  void pin() { pinned_ = marks_; }
  /// Clears the marks of the pinned clusters.
  void release() {
    for (std::size_t i = 0; i < pinned_.size(); ++i) marks_[i] &= static_cast<Integer>(~pinned_[i]);
  }

  const RowLattice& lattice;

 private:
  /// The widest vector holds this many sites, and may run over the end of a row.
  static constexpr std::size_t kPadding = 64 / sizeof(Integer) / kWidth;

  std::size_t stride_;
  std::vector<std::size_t> first_bonds_;
  std::vector<Integer, boost::alignment::aligned_allocator<Integer, 64>> bonds_, marks_, pinned_;
};

using WideFlood = RowFlood<std::uint64_t, 8>;
using NarrowFlood = RowFlood<std::uint16_t, 1>;

/// Spreads the marks over the whole of every cluster that holds one.
void spread(WideFlood& flood);
void spread(NarrowFlood& flood);

}  // namespace fixscale
