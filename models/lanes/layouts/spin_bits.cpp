#include "lanes/layouts/spin_bits.hpp"

namespace fixscale {

SpinBits::SpinBits(const Geometry& geometry)
    : geometry_(geometry), spins_((geometry.volume + 63) / 64) {
  for (std::size_t a = 0; a < geometry.dim; ++a) {
    first_[a].resize(words());
    last_[a].resize(words());
    const std::size_t span = geometry.stride[a + 1] - geometry.stride[a];
    for (std::size_t slab = 0; slab < geometry.volume; slab += geometry.stride[a + 1]) {
      for (std::size_t i = slab; i < slab + geometry.stride[a]; ++i) {
        first_[a][i / 64] |= std::uint64_t{1} << i % 64;
        last_[a][(i + span) / 64] |= std::uint64_t{1} << (i + span) % 64;
      }
    }
  }
}

}  // namespace fixscale
