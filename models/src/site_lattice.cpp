#include "fixscale/models/site_lattice.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "fixscale/clones.hpp"

namespace fixscale {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::uint64_t kSpinBits = 0x0101010101010101;

std::uint64_t eight_sites(const std::uint8_t* sites) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, sites, 8);
  return bytes;
}

/// The number of places at which two rows of sites differ.
inline std::size_t count_different(const std::uint8_t* a, const std::uint8_t* b,
                                   std::size_t count) {
  std::size_t different = 0;
  std::size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    different += ((eight_sites(a + i) ^ eight_sites(b + i)) & kSpinBits) * kSpinBits >> 56;
  }
  for (; i < count; ++i) different += (a[i] ^ b[i]) & 1U;
  return different;
}

// Counts enter relative to the first layer's, which keeps a uniform lattice at exactly zero.
double mode_of(const Phases& phases, const std::uint32_t* down) {
  double real = 0;
  double imaginary = 0;
  for (std::size_t x = 0; x < phases.real.size(); ++x) {
    const double excess = static_cast<double>(down[x]) - down[0];
    real += excess * phases.real[x];
    imaginary += excess * phases.imaginary[x];
  }
  return 4 * (real * real + imaginary * imaginary);
}

FIXSCALE_CLONES std::size_t count_broken(const Geometry& geometry, const std::uint8_t* sites) {
  std::size_t broken = 0;
  for (std::size_t a = 0; a < geometry.dim; ++a) {
    const std::size_t step = geometry.stride[a];
    const std::size_t period = geometry.stride[a + 1];
    for (const std::uint8_t* slab = sites; slab < sites + geometry.volume; slab += period) {
      broken += count_different(slab, slab + step, period - step) +
                count_different(slab, slab + period - step, step);
    }
  }
  return broken;
}

/// `down` has L counts for each of three axes.
FIXSCALE_CLONES void count_layers(const Geometry& geometry, const std::uint8_t* __restrict row,
                                  std::uint32_t* __restrict down) {
  const std::size_t size = geometry.size;
  for (std::size_t z = 0; z < (geometry.dim == 3 ? size : 1); ++z) {
    for (std::size_t y = 0; y < size; ++y, row += size) {
      std::uint32_t in_row = 0;
      for (std::size_t x = 0; x < size; ++x) {
        down[x] += row[x] & 1U;
        in_row += row[x] & 1U;
      }
      down[size + y] += in_row;
      down[2 * size + z] += in_row;
    }
  }
}

}  // namespace

Geometry::Geometry(int dimension, int length)
    : dim(static_cast<std::size_t>(dimension)),
      size(static_cast<std::size_t>(length)),
      stride{1, size, size * size, size * size * size},
      volume(stride[dim]) {}

SpinSums measure_sites(const Geometry& geometry, const Phases& phases, const Sites& sites) {
  std::vector<std::uint32_t> down(3 * geometry.size);
  count_layers(geometry, sites.data(), down.data());
  const auto dim = static_cast<double>(geometry.dim);
  const auto volume = static_cast<double>(geometry.volume);
  SpinSums sums{2 * static_cast<double>(count_broken(geometry, sites.data())) - dim * volume, volume,
                0};
  for (std::size_t x = 0; x < geometry.size; ++x) sums.magnetization -= 2.0 * down[x];
  for (std::size_t a = 0; a < geometry.dim; ++a) {
    sums.mode += mode_of(phases, &down[a * geometry.size]) / dim;
  }
  return sums;
}

void pack_spins(const Sites& sites, std::span<std::uint64_t> bits) {
  constexpr std::uint64_t kGather = 0x0102040810204080;  // Moves bit 8k to bit 56 + k.
  const std::size_t whole = sites.size() / 64;
  for (std::size_t word = 0; word < whole; ++word) {
    std::uint64_t packed = 0;
    for (std::size_t i = 0; i < 64; i += 8) {
      packed |= (eight_sites(&sites[64 * word + i]) & kSpinBits) * kGather >> 56 << i;
    }
    bits[word] = packed;
  }
  std::ranges::fill(bits.subspan(whole), 0);
  for (std::size_t i = 64 * whole; i < sites.size(); ++i) {
    bits[whole] |= std::uint64_t{sites[i] & 1U} << i % 64;
  }
}

void unpack_spins(std::span<const std::uint64_t> bits, Sites& sites) {
  constexpr std::uint64_t kOwnBit = 0x8040201008040201;  // Bit k of byte k.
  std::uint8_t* const bytes = sites.data();
  const std::size_t count = sites.size();
  std::size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    const std::uint64_t own = (bits[i / 64] >> i % 64 & 0xff) * kSpinBits & kOwnBit;
    const std::uint64_t spins = (own + 0x7f * kSpinBits) >> 7 & kSpinBits;
    const std::uint64_t merged = (eight_sites(bytes + i) & ~kSpinBits) | spins;
    std::memcpy(bytes + i, &merged, 8);
  }
  for (; i < count; ++i) {
    bytes[i] = static_cast<std::uint8_t>((bytes[i] & ~1U) | (bits[i / 64] >> i % 64 & 1));
  }
}

}  // namespace fixscale
