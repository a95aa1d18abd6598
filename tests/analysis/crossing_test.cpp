#include "coupling/crossing.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "laws/crossings.hpp"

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

/// Couplings whose straight lines meet at `crossings`, one each, at every size.
ScalingSeries straight_couplings(const std::vector<double>& crossings) {
  const Eigen::Map<const Eigen::VectorXd> at(crossings.data(), std::ssize(crossings));
  ScalingSeries series{"lines", 2, 0.5, std::vector<ScalingQuantity>(crossings.size()), {}};
  for (const int size : {8, 16, 32}) {
    const Eigen::VectorXd slopes = Eigen::VectorXd::Constant(at.size(), size);
    series.sizes.push_back({size, 1, 1.0 * size, size * (series.beta - at.array()), slopes,
                            0 * slopes, 1e-10 * Eigen::MatrixXd::Identity(at.size(), at.size())});
  }
  return series;
}

TEST(Crossing, OfSeveralCouplingsCoversEachWithinTheReach) {
  const Fitted common = common_crossing(straight_couplings({0.49, 0.51, 0.504})).value();
  EXPECT_NEAR(common.value, 0.5, 1e-12);
  EXPECT_NEAR(common.error, 0.02, 1e-6);
  EXPECT_FALSE(common_crossing(straight_couplings({0.49})));
  EXPECT_FALSE(common_crossing(straight_couplings({0.49, 0.54})));
}

}  // namespace
}  // namespace fixscale::test
