#include "lanes/layouts/site_lattice.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace fixscale {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::uint64_t kSpinBits = 0x0101010101010101;

std::uint64_t eight_sites(const std::uint8_t* sites) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, sites, 8);
  return bytes;
}

}  // namespace

Geometry::Geometry(int dimension, int length)
    : dim(static_cast<std::size_t>(dimension)),
      size(static_cast<std::size_t>(length)),
      stride{1, size, size * size, size * size * size},
      volume(stride[dim]) {}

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
