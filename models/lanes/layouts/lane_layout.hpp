#pragma once

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lanes/random.hpp"

namespace fixscale {

/// Words of 512 lanes, `kColumns` integers each.
using Words = std::vector<std::uint64_t, boost::alignment::aligned_allocator<std::uint64_t, 64>>;

/// Swaps the given lanes of every word.
void swap_lanes(Words& a, Words& b, const std::array<std::uint64_t, kColumns>& lanes);

/// Where the sites of many lattices lie in the lanes of words.
///
/// A lattice is cut into up to 64 equal regions, which take neighbouring bits of one column. Word
/// x + nx (y + ny z) holds site (x, y, z) of every region of every replica. A step across a
/// region's face is then a rotation of bits within a column.
class LaneLayout {
 public:
  struct Axis {
    std::size_t regions = 1;
    std::size_t extent = 1;   ///< Sites per region.
    std::size_t stride = 1;   ///< Words between neighbouring sites.
    int bit_stride = 1;       ///< Bits between neighbouring regions.
    std::uint64_t first = 0;  ///< The bits of the first regions along this axis.
    std::uint64_t last = 0;
  };

  LaneLayout(int dim, int size);

  [[nodiscard]] int dim() const { return dim_; }
  [[nodiscard]] std::size_t size() const { return axes_[0].regions * axes_[0].extent; }
  [[nodiscard]] const Axis& axis(std::size_t a) const { return axes_[a]; }
  [[nodiscard]] std::size_t words() const { return axes_[2].stride * axes_[2].extent; }
  [[nodiscard]] std::size_t regions() const { return regions_; }
  [[nodiscard]] std::size_t volume() const { return words() * regions_; }
  [[nodiscard]] std::size_t replicas_per_column() const { return 64 / regions_; }
  /// Replica r is number r % replicas_per_column() in column r / replicas_per_column().
  [[nodiscard]] std::size_t replicas() const { return kColumns * replicas_per_column(); }

  /// The bits of the `place`th replica of a column.
  [[nodiscard]] std::uint64_t replica_bits(std::size_t place) const {
    return ~std::uint64_t{0} >> (64 - regions_) << (place * regions_);
  }
  /// The bits that belong to some replica.
  [[nodiscard]] std::uint64_t used_bits() const {
    return ~std::uint64_t{0} >> (64 - regions_ * replicas_per_column());
  }

  /// Writes one replica as one byte per site, x fastest.
  void extract(const Words& words, std::size_t replica, std::span<std::uint8_t> sites) const;

 private:
  int dim_;
  std::array<Axis, 3> axes_;
  std::size_t regions_ = 1;
};

}  // namespace fixscale
