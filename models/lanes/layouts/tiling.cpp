#include "lanes/layouts/tiling.hpp"

namespace fixscale {
namespace {

using Triple = std::array<std::size_t, 3>;

std::size_t side_of(const LaneLayout& layout) {
  return layout.dim() == 2 ? TileBits<2>::kSide : TileBits<3>::kSide;
}

/// The tiles of a region along each axis.
Triple cuts_of(const LaneLayout& layout) {
  Triple cuts;
  for (std::size_t a = 0; a < 3; ++a) cuts[a] = (layout.axis(a).extent - 1) / side_of(layout) + 1;
  return cuts;
}

Triple coordinates(std::size_t index, const Triple& shape) {
  return {index % shape[0], index / shape[0] % shape[1], index / shape[0] / shape[1]};
}

std::uint32_t index_at(const Triple& at, const Triple& shape) {
  return static_cast<std::uint32_t>(at[0] + shape[0] * (at[1] + shape[1] * at[2]));
}

}  // namespace

std::size_t Tiling::count(const LaneLayout& layout) {
  const Triple cuts = cuts_of(layout);
  return cuts[0] * cuts[1] * cuts[2] * layout.regions();
}

Tiling::Tiling(const LaneLayout& layout)
    : dim(static_cast<std::size_t>(layout.dim())), tiles(count(layout)), places(tiles.size()) {
  const std::size_t side = side_of(layout);
  const Triple cuts = cuts_of(layout);
  const Triple extents{layout.axis(0).extent, layout.axis(1).extent, layout.axis(2).extent};
  const Triple regions{layout.axis(0).regions, layout.axis(1).regions, layout.axis(2).regions};
  const Triple shape{cuts[0] * regions[0], cuts[1] * regions[1], cuts[2] * regions[2]};
  // The first coordinate of the nth tile along an axis. Their widths differ by at most 1.
  const auto start = [&](std::size_t a, std::size_t n) { return n * extents[a] / cuts[a]; };

  for (std::size_t index = 0; index < tiles.size(); ++index) {
    const Triple at = coordinates(index, shape);
    Triple region;
    Triple patch;
    for (std::size_t a = 0, stride = 1; a < 3; ++a, stride *= side) {
      Triple other = at;
      const auto span = [&] {
        return static_cast<std::uint8_t>(stride *
                                         (start(a, other[a] + 1) - start(a, other[a]) - 1));
      };
      tiles[index].span[a] = span();
      other[a] = (at[a] + 1) % shape[a];
      tiles[index].above[a] = index_at(other, shape);
      other[a] = (at[a] + shape[a] - 1) % shape[a];
      tiles[index].below[a] = index_at(other, shape);
      tiles[index].span_below[a] = span();
      places[index].origin[a] = static_cast<std::uint16_t>(start(a, at[a]));
      region[a] = at[a] / cuts[a];
      patch[a] = at[a] % cuts[a];
    }
    places[index].region = static_cast<std::uint8_t>(index_at(region, regions));
    places[index].patch = index_at(patch, cuts);
  }
  for (std::size_t region = 0; region < layout.regions(); ++region) {
    const Triple at = coordinates(region, regions);
    offsets.push_back(index_at({at[0] * cuts[0], at[1] * cuts[1], at[2] * cuts[2]}, shape));
  }
  patches.resize(tiles.size() / layout.regions());
  for (std::size_t index = 0; index < patches.size(); ++index) {
    const Triple at = coordinates(index, cuts);
    first_tiles.push_back(index_at(at, shape));
    for (std::size_t bit = 0; bit < 64; ++bit) {
      Triple site = coordinates(bit, {side, side, side});
      bool inside = true;
      for (std::size_t a = 0; a < 3; ++a) {
        site[a] += start(a, at[a]);
        inside = inside && site[a] < start(a, at[a] + 1);
      }
      patches[index][bit] = inside ? index_at(site, extents) : kNoWord;
    }
  }
}

}  // namespace fixscale
