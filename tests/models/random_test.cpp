#include "lanes/random.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "lanes/layouts/lane_layout.hpp"

namespace fixscale::test {
namespace {

// 2^-10 and 0.001 are decided only by the digits after the bit planes.
TEST(Bernoulli, HasItsProbabilityInEveryBitAndNoCorrelationBetweenNeighbours) {
  LaneStreams streams({1, 0, 0, 0}, Purpose::update);
  Words words(1 << 19);
  const auto count = static_cast<double>(words.size());
  for (const double p : {0x1p-10, 0.001, 0.17157, 0.5, 0.58579, 0.9993}) {
    draw_bernoulli(streams, Probability(p), words);
    const auto expect_frequency = [&](std::uint64_t mask, double expected, auto bits_of) {
      double hits = 0;
      for (std::size_t i = 0; i < words.size(); ++i) hits += std::popcount(bits_of(i) & mask);
      const double trials = count * std::popcount(mask);
      EXPECT_NEAR(hits / trials, expected, 4.5 * std::sqrt(expected * (1 - expected) / trials))
          << p;
    };
    const auto alone = [&](std::size_t i) { return words[i]; };
    for (const std::uint64_t mask : {~0ULL, 1ULL, 1ULL << 63}) expect_frequency(mask, p, alone);
    expect_frequency(0x5555555555555555, p * p,
                     [&](std::size_t i) { return words[i] & words[i] >> 1; });
    for (const std::size_t other : {1U, 8U}) {
      expect_frequency(0xffffffff, p * p, [&](std::size_t i) {
        return (words[i] & words[i ^ other]) >> ((i & other) != 0 ? 32 : 0);
      });
    }
  }
}

TEST(Bernoulli, IsCertainAtTheEnds) {
  LaneStreams streams({2, 0, 0, 0}, Purpose::update);
  Words words(1 << 12);
  draw_bernoulli(streams, Probability(0), words);
  EXPECT_EQ(words, Words(words.size(), 0));
  draw_bernoulli(streams, Probability(1), words);
  EXPECT_EQ(words, Words(words.size(), ~0ULL));
}

TEST(Streams, ShareNothingBetweenNeighbouringKeys) {
  std::set<std::uint64_t> seen;
  std::size_t count = 0;
  for (std::uint64_t bits = 0; bits < 16; ++bits) {
    for (const Purpose purpose : {Purpose::update, Purpose::measurement}) {
      const LaneStreams streams({bits & 1, bits >> 1 & 1, bits >> 2 & 1, bits >> 3}, purpose);
      seen.insert(streams.state.begin(), streams.state.end());
      count += streams.state.size();
    }
  }
  EXPECT_EQ(seen.size(), count);
}

// By hand from the generator's definition, for the state {1, 2, 3, 4}.
TEST(Streams, AreXoshiro256PlusPlusInEveryColumn) {
  ScalarStream scalar({}, Purpose::choice);
  scalar.state = {1, 2, 3, 4};
  EXPECT_EQ(scalar.next(), (5U << 23) + 1);
  EXPECT_EQ(scalar.next(), (7U << 23) + (6U << 4) + 7);

  LaneStreams lanes({3, 0, 0, 0}, Purpose::update);
  for (std::size_t i = 0; i < 4; ++i) scalar.state[i] = lanes.state[5 + i * kColumns];
  Words words(100 * kColumns);
  draw_uniform(lanes, words);
  for (std::size_t word = 0; word < 100; ++word)
    ASSERT_EQ(words[word * kColumns + 5], scalar.next());
}

}  // namespace
}  // namespace fixscale::test
