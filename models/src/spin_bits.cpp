#include "fixscale/models/spin_bits.hpp"

#include <bit>

#include "fixscale/clones.hpp"

namespace fixscale {
namespace {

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

// Counts enter relative to the first layer's, which keeps a uniform lattice at exactly zero.
double mode_of(const Probe& probe, const std::uint32_t* down) {
  double real = 0;
  double imaginary = 0;
  for (std::size_t x = 0; x < probe.cosines.size(); ++x) {
    const double excess = static_cast<double>(down[x]) - down[0];
    real += excess * probe.cosines[x];
    imaginary += excess * probe.sines[x];
  }
  return 4 * (real * real + imaginary * imaginary);
}

FIXSCALE_CLONES void add_local_terms(const Probe& probe, const SpinBits& bits, SpinSums& sums) {
  std::array<int, Probe::kDigitTerms> sites{};
  std::array<int, Probe::kDigitTerms> down_sites{};
  for (std::size_t word = 0; word < bits.words(); ++word) {
    const std::uint64_t spins = bits[word];
    std::uint64_t ones = 0;
    std::uint64_t twos = 0;
    std::uint64_t fours = 0;
    for (std::size_t a = 0; a < bits.geometry().dim; ++a) {
      const std::uint64_t lower = spins ^ bits.below(a, word);
      const std::uint64_t upper = spins ^ bits.above(a, word);
      const std::uint64_t carry = (lower & upper) | (ones & (lower ^ upper));
      ones ^= lower ^ upper;
      fours |= twos & carry;
      twos ^= carry;
    }
    const std::array<std::uint64_t, Probe::kDigitTerms> terms{
        ~std::uint64_t{0}, ones, twos, ones & twos, fours, ones & fours, twos & fours};
    for (std::size_t term = 0; term < terms.size(); ++term) {
      sites[term] += std::popcount(terms[term] & bits.used(word));
      down_sites[term] += std::popcount(terms[term] & spins);
    }
  }
  for (std::size_t term = 0; term < sites.size(); ++term) {
    probe.add_term(term, sites[term], down_sites[term], sums);
  }
  sums.magnetization = sites[0] - 2.0 * down_sites[0];
}

}  // namespace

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

SpinSums measure_sites(const Probe& probe, const Sites& sites, SpinBits& bits) {
  const Geometry& geometry = bits.geometry();
  SpinSums sums;
  bits.assign(sites);
  add_local_terms(probe, bits, sums);
  std::vector<std::uint32_t> down(3 * geometry.size);
  count_layers(geometry, sites.data(), down.data());
  for (std::size_t a = 0; a < geometry.dim; ++a) {
    sums.mode += mode_of(probe, &down[a * geometry.size]) / static_cast<double>(geometry.dim);
  }
  return sums;
}

}  // namespace fixscale
