#include "updates/clusters/growth.hpp"

#include <bit>
#include <utility>

// Nothing here is a vector, but Highway's targets also bring faster instructions for single words.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "updates/clusters/growth.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Spreads `sites` along the bonds within their tile.
template <std::size_t kDim>
HWY_INLINE std::uint64_t fill_tile(const BondTile& tile, std::uint64_t sites) {
  using Shape = TileBits<kDim>;
  std::array<std::uint64_t, kDim> inner;
  for (std::size_t a = 0; a < kDim; ++a) inner[a] = tile.bonds[a] & ~Shape::kFace[a];
  const auto spread = [&]() HWY_ATTR {
    for (std::size_t a = 0; a < kDim; ++a)
      sites |= (sites << Shape::kStride[a] & inner[a]) | (sites & inner[a]) >> Shape::kStride[a];
  };
  // These rounds mostly suffice, which makes the loop's branch predictable.
  for (int round = 0; round < 3; ++round) spread();
  for (std::uint64_t before = 0; before != sites; spread()) before = sites;
  return sites;
}

/// Returns the end of `touched`. No branch depends on the bonds: entries are written in any case,
/// and only then counted or not.
template <std::size_t kDim>
HWY_NOINLINE std::uint32_t* spread_from(std::uint32_t first, const Tiling::Tile* __restrict tiles,
                                        BondTile* __restrict lattice,
                                        Growth::Front* __restrict fronts,
                                        std::uint32_t* __restrict queue, std::size_t ring,
                                        std::uint32_t* __restrict touched) {
  queue[0] = first;
  for (std::size_t head = 0, tail = 1; head != tail; ++head) {
    const std::size_t at = queue[head & ring];
    BondTile& tile = lattice[at];
    const std::uint64_t sites = fill_tile<kDim>(tile, std::exchange(fronts[at].entered, 0));
    tile.taken |= sites;
    *touched = static_cast<std::uint32_t>(at);
    touched += fronts[at].own == 0;
    fronts[at].own |= sites;
    const auto enter = [&](std::size_t next, std::uint64_t reached) HWY_ATTR {
      reached &= ~lattice[next].taken;
      const std::uint64_t waiting = fronts[next].entered;
      fronts[next].entered = waiting | reached;
      queue[tail & ring] = static_cast<std::uint32_t>(next);
      tail += waiting < static_cast<std::uint64_t>(reached != 0);
    };
    const Tiling::Tile& around = tiles[at];
    for (std::size_t a = 0; a < kDim; ++a) {
      const std::uint64_t face = TileBits<kDim>::kFace[a];
      enter(around.above[a], sites >> around.span[a] & face & lattice[around.above[a]].bonds[a]);
      enter(around.below[a], (sites & face & tile.bonds[a]) << around.span_below[a]);
    }
  }
  return touched;
}

std::size_t grow_cluster(const Tiling& tiling, BondTile* lattice, TilePiece seed,
                         Growth::Front* fronts, std::span<std::uint32_t> queue,
                         std::uint32_t* touched, std::vector<TilePiece>& pieces) {
  fronts[seed.tile].entered = seed.sites;
  const Tiling::Tile* const tiles = tiling.tiles.data();
  const std::size_t ring = queue.size() - 1;
  const std::uint32_t* const end =
      tiling.dim == 2
          ? spread_from<2>(seed.tile, tiles, lattice, fronts, queue.data(), ring, touched)
          : spread_from<3>(seed.tile, tiles, lattice, fronts, queue.data(), ring, touched);
  std::size_t size = 0;
  for (; touched != end; ++touched) {
    const std::uint64_t sites = std::exchange(fronts[*touched].own, 0);
    pieces.push_back({sites, *touched});
    size += static_cast<std::size_t>(std::popcount(sites));
  }
  return size;
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(grow_cluster);

Growth::Growth(std::size_t tiles)
    : fronts_(tiles), queue_(std::bit_ceil(tiles + 1)), touched_(tiles + 1) {}

std::size_t Growth::grow(const Tiling& tiling, std::span<BondTile> lattice, TilePiece seed,
                         std::vector<TilePiece>& pieces) {
  return HWY_DYNAMIC_DISPATCH(grow_cluster)(tiling, lattice.data(), seed, fronts_.data(), queue_,
                                            touched_.data(), pieces);
}

}  // namespace fixscale
#endif
