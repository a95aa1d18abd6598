#include "coupling/crossing.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace fixscale::test {
namespace {

TEST(Crossing, IgnoresChangesOfSignWithinTheNoise) {
  std::mt19937_64 random(4);
  std::normal_distribution<double> noise(0, 0.002);
  Curve smaller;
  Curve larger;
  for (int i = 0; i <= 400; ++i) {
    const double beta = i / 400.0;
    smaller.push_back({beta, std::tanh(20 * (beta - 0.6)) + noise(random), 0.002});
    larger.push_back({beta, std::tanh(40 * (beta - 0.6)) + noise(random), 0.002});
  }
  const Node crossing = find_crossing(smaller, larger).value();
  EXPECT_NEAR(crossing.beta, 0.6, 4 * crossing.error);
  EXPECT_LT(crossing.error, 2e-4);
  larger.resize(230);
  EXPECT_FALSE(find_crossing(smaller, larger));
}

}  // namespace
}  // namespace fixscale::test
