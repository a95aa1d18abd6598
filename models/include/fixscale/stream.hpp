#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "fixscale/chain.hpp"

namespace fixscale {

/// The independent streams of one chain.
enum class Purpose : std::uint8_t { update, choice, measurement };

/// Fills `words` with Philox4x64-10 output that is unique to the key and the purpose.
void seed_words(const StreamKey& key, Purpose purpose, std::span<std::uint64_t> words);

/// xoshiro256++ (Blackman and Vigna, arXiv:1805.01407). Its `state` is all there is to save.
struct ScalarStream {
  ScalarStream(const StreamKey& key, Purpose purpose) { seed_words(key, purpose, state); }

  std::uint64_t next() {
    const auto [a, b, c, d] = state;
    state = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), std::rotl(b ^ d, 45)};
    return std::rotl(a + d, 23) + a;
  }
  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  /// Uniform in [0, bound), up to bound/2^64.
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(next()) * bound >> 64);
  }

  std::array<std::uint64_t, 4> state{};
};

}  // namespace fixscale
