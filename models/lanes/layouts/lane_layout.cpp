#include "lanes/layouts/lane_layout.hpp"

#include <cmath>

#include "fixscale/internal/clones.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kSmallestExtent = 4;

/// More regions mean fewer replicas to thermalise and less memory, but lanes may stay empty.
/// Among equals, cubes have the least surface.
double merit(std::size_t x, std::size_t y, std::size_t z) {
  const std::size_t regions = x * y * z;
  const std::size_t used = 64 / regions * regions;
  return static_cast<double>(used) * std::pow(static_cast<double>(regions), 0.2) -
         1e-3 * static_cast<double>(x + y + z);
}

std::array<std::size_t, 3> choose_regions(int dim, std::size_t size) {
  std::vector<std::size_t> divisors{1};
  for (std::size_t n = 2; n <= 64 && n * kSmallestExtent <= size; ++n) {
    if (size % n == 0) divisors.push_back(n);
  }
  std::array<std::size_t, 3> best{1, 1, 1};
  for (const std::size_t x : divisors) {
    for (const std::size_t y : divisors) {
      for (const std::size_t z : divisors) {
        if (x * y * z > 64 || (dim == 2 && z > 1)) continue;
        if (merit(x, y, z) > merit(best[0], best[1], best[2])) best = {x, y, z};
      }
    }
  }
  return best;
}

FIXSCALE_CLONES void swap_words(std::uint64_t* __restrict a, std::uint64_t* __restrict b,
                                std::size_t count,
                                const std::array<std::uint64_t, kColumns> lanes) {
  for (std::size_t at = 0; at < count; at += kColumns) {
    for (std::size_t column = 0; column < kColumns; ++column) {
      const std::uint64_t differ = (a[at + column] ^ b[at + column]) & lanes[column];
      a[at + column] ^= differ;
      b[at + column] ^= differ;
    }
  }
}

}  // namespace

void swap_lanes(Words& a, Words& b, const std::array<std::uint64_t, kColumns>& lanes) {
  swap_words(a.data(), b.data(), a.size(), lanes);
}

LaneLayout::LaneLayout(int dim, int size) : dim_(dim) {
  const auto length = static_cast<std::size_t>(size);
  const std::array<std::size_t, 3> regions = choose_regions(dim, length);
  std::size_t stride = 1;
  for (std::size_t a = 0; a < 3; ++a) {
    Axis& axis = axes_[a];
    axis.regions = regions[a];
    axis.extent = a < static_cast<std::size_t>(dim) ? length / regions[a] : 1;
    axis.stride = stride;
    axis.bit_stride = regions[a] > 1 ? static_cast<int>(regions_) : 0;
    for (std::size_t bit = 0; bit < 64; ++bit) {
      const std::size_t region = bit / regions_ % axis.regions;
      if (region == 0) axis.first |= std::uint64_t{1} << bit;
      if (region == axis.regions - 1) axis.last |= std::uint64_t{1} << bit;
    }
    stride *= axis.extent;
    regions_ *= axis.regions;
  }
}

void LaneLayout::extract(const Words& words, std::size_t replica,
                         std::span<std::uint8_t> sites) const {
  const std::uint64_t* const column = &words[replica / replicas_per_column()];
  const std::size_t first_bit = replica % replicas_per_column() * regions_;
  const auto [x, y, z] = axes_;
  const std::size_t length = size();
  for (std::size_t row = 0; row < y.extent * z.extent; ++row) {
    const std::uint64_t* const source = column + row * x.extent * kColumns;
    const std::size_t origin = length * (row % y.extent + length * (row / y.extent));
    std::size_t bit = first_bit;
    for (std::size_t k = 0; k < z.regions; ++k) {
      for (std::size_t j = 0; j < y.regions; ++j) {
        std::uint8_t* target = &sites[origin + length * (j * y.extent + length * k * z.extent)];
        for (std::size_t i = 0; i < x.regions; ++i, ++bit) {
          for (std::size_t n = 0; n < x.extent; ++n) *target++ = source[n * kColumns] >> bit & 1;
        }
      }
    }
  }
}

}  // namespace fixscale
