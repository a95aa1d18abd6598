#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace fixscale {

/// A periodic lattice of one replica, with sites numbered x + L (y + L z).
struct Geometry {
  Geometry(int dimension, int length);

  std::size_t dim;
  std::size_t size;
  std::array<std::size_t, 4> stride{};  ///< L^a
  std::size_t volume;
};

/// One byte per site; bit 0 is set for a spin -1. The other bits are the owner's.
using Sites = std::vector<std::uint8_t>;

/// Bit i of `bits` becomes the spin of site i.
void pack_spins(const Sites& sites, std::span<std::uint64_t> bits);
void unpack_spins(std::span<const std::uint64_t> bits, Sites& sites);

}  // namespace fixscale
