#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lanes/layouts/tiling.hpp"

namespace fixscale {

/// Bit i of `bonds[a]` joins site i of a tile to its lower neighbour along the axis a.
struct BondTile {
  std::array<std::uint64_t, 3> bonds{};
  std::uint64_t taken = 0;  ///< The sites of the clusters that have been grown.
};

/// A cluster's sites in one tile.
struct TilePiece {
  std::uint64_t sites = 0;
  std::uint32_t tile = 0;
};

/// Grows single clusters a tile at a time, and visits only the tiles that they reach.
class Growth {
 public:
  static constexpr double kBytesPerTile = 28;

  explicit Growth(std::size_t tiles);

  /// Takes the cluster of the sites `seed`, which must not be taken yet. Appends its pieces, one
  /// for each tile, and returns the number of its sites.
  std::size_t grow(const Tiling& tiling, std::span<BondTile> lattice, TilePiece seed,
                   std::vector<TilePiece>& pieces);

  /// Both are 0 between clusters.
  struct Front {
    std::uint64_t entered = 0;  ///< The sites that were reached from other tiles, and wait.
    std::uint64_t own = 0;
  };

 private:
  std::vector<Front> fronts_;
  std::vector<std::uint32_t> queue_;  ///< A ring of the tiles in which sites wait.
  std::vector<std::uint32_t> touched_;
};

}  // namespace fixscale
