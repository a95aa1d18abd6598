#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lanes/layouts/lane_layout.hpp"

namespace fixscale {

/// Bit x + side (y + side z) of a tile is its site (x, y, z).
template <std::size_t kDim>
struct TileBits {
  static constexpr std::size_t kSide = kDim == 2 ? 8 : 4;
  static constexpr std::array<unsigned, 3> kStride{1, kSide, kSide* kSide % 64};
  /// The sites whose coordinate along an axis is 0.
  static constexpr std::array<std::uint64_t, 3> kFace =
      kDim == 2 ? std::array<std::uint64_t, 3>{0x0101010101010101, 0xff, 0}
                : std::array<std::uint64_t, 3>{0x1111111111111111, 0x000f000f000f000f, 0xffff};
};

/// One replica, cut into tiles of up to 64 neighbouring sites. Every region is cut in the same way,
/// so a patch of up to 64 words holds one tile in each lane.
struct Tiling {
  static constexpr std::uint32_t kNoWord = ~std::uint32_t{0};

  struct Tile {
    std::array<std::uint32_t, 3> above{};
    std::array<std::uint32_t, 3> below{};
    /// In bits, from the first layer of the tile to its last, and the same for the tile below.
    std::array<std::uint8_t, 3> span{};
    std::array<std::uint8_t, 3> span_below{};
  };
  struct Place {
    std::array<std::uint16_t, 3> origin{};  ///< The coordinates of bit 0.
    std::uint8_t region = 0;
    std::uint32_t patch = 0;
  };
  /// By bit of the tile: the word that holds it.
  using Patch = std::array<std::uint32_t, 64>;

  explicit Tiling(const LaneLayout& layout);
  /// The number of tiles, without making them.
  static std::size_t count(const LaneLayout& layout);

  std::size_t dim;
  std::vector<Tile> tiles;
  std::vector<Place> places;  ///< By tile.
  std::vector<Patch> patches;
  std::vector<std::uint32_t> first_tiles;  ///< By patch: its tile in region 0.
  std::vector<std::uint32_t> offsets;  ///< By region: from a patch's first tile to the region's.
};

}  // namespace fixscale
