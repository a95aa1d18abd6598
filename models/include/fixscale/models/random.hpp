#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "fixscale/chain.hpp"

namespace fixscale {

/// A word has 512 lanes, stored as 8 columns of 64 bits, whatever the machine's vector width.
inline constexpr std::size_t kColumns = 8;

/// The independent streams of one chain.
enum class Purpose : std::uint8_t { update, choice, measurement };

/// Fills `words` with Philox4x64-10 output that is unique to the key and the purpose.
void seed_words(const StreamKey& key, Purpose purpose, std::span<std::uint64_t> words);

/// xoshiro256++ (Blackman and Vigna, arXiv:1805.01407), for the few scalar choices of a chain.
struct ScalarStream {
  ScalarStream(const StreamKey& key, Purpose purpose) { seed_words(key, purpose, state); }

  std::uint64_t next() {
    const auto [a, b, c, d] = state;
    state = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), std::rotl(b ^ d, 45)};
    return std::rotl(a + d, 23) + a;
  }
  /// Uniform in [0, bound), up to bound/2^64.
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(next()) * bound >> 64);
  }

  std::array<std::uint64_t, 4> state{};
};

/// Three xoshiro256++ generators for each column of a word. No column sees another's numbers, so
/// any vector width gives the same lanes.
struct LaneStreams {
  static constexpr std::size_t kGeneratorWords = 4 * kColumns;

  LaneStreams(const StreamKey& key, Purpose purpose) { seed_words(key, purpose, state); }

  alignas(64) std::array<std::uint64_t, 3 * kGeneratorWords> state{};
};

/// A probability, cut into the leading binary digits and the rest, for drawing it in all lanes.
struct Probability {
  static constexpr std::size_t kDigits = 9;

  explicit Probability(double value);

  std::array<std::uint64_t, kDigits> digits{};  ///< All zeros or all ones; 1/2 comes first.
  std::int64_t rest = 0;  ///< A uniform signed integer is below it with the remaining probability.
};

/// The chance that a Metropolis move is attempted and accepted, if it lowers the weight by
/// exp(-action). `Draw::nearly_all` is that of an attempt alone.
Probability acceptance_of(double action);

/// Fills whole words with uniform bits.
void draw_uniform(LaneStreams& streams, std::span<std::uint64_t> words);
/// Fills whole words with bits that are 1 with the given probability, each on its own.
void draw_bernoulli(LaneStreams& streams, const Probability& probability,
                    std::span<std::uint64_t> words);

}  // namespace fixscale
