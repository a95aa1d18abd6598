#include "fixscale/analysis/fit.hpp"

#include <array>
#include <cmath>
#include <random>

#include "fixscale/analysis/crossing.hpp"
#include "scan.hpp"
#include "support/enumeration.hpp"

namespace fixscale::test {
namespace {

constexpr double kNu = 0.63;
constexpr double kEta = 0.036;
constexpr double kOmega = 0.83;
constexpr double kBetaC = 0.25;

Schema scaling_schema() {
  return {{},
          {{"chi", "m2", Role::observable},
           {"A", "a", Role::coupling},
           {"B", "b", Role::coupling},
           {"dA", "d(A)", Role::observable},
           {"dB", "d(B)", Role::observable}},
          std::nullopt,
          kOmega};
}

/// The amplitudes of L^-omega and of a second term, for chi, dA and dB.
struct Corrections {
  std::array<double, 3> leading;
  std::array<double, 3> second;
  double second_exponent;
};

/// Every result has a share of one common noise, which correlates their magnitudes by 0.8.
Results synthetic_point(int size, const Corrections& corrections, std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  std::array<double, 7> noise{};
  for (double& one : noise) one = normal(random);
  const auto estimate = [&](std::size_t index, double truth, double error) {
    Estimate result{0, error, {}, std::vector<double>(noise.size())};
    result.deviations[0] = std::copysign(error, truth) * std::sqrt(0.8);
    result.deviations[1 + index] = error * std::sqrt(0.2);
    result.value =
        truth + result.deviations[0] * noise[0] + result.deviations[1 + index] * noise[1 + index];
    return result;
  };
  const std::array<const char*, 3> names{"chi", "dA", "dB"};
  Results results;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const double correction = 1 + corrections.leading[i] * std::pow(size, -kOmega) +
                              corrections.second[i] * std::pow(size, -corrections.second_exponent);
    const double value =
        (i == 2 ? -3 : 2) * std::pow(size, i == 0 ? 2 - kEta : 1 / kNu) * correction;
    const double beta_f = kBetaC + 0.01 * std::pow(size, -1 / kNu) * (correction - 0.9);
    results.fixed.emplace_back(names[i],
                               FixedEstimate{estimate(i, value, 5e-6 * size * std::abs(value)),
                                             estimate(3 + i, beta_f, 5e-7),
                                             {},
                                             1});
  }
  return results;
}

ScalingData synthetic_series(const std::vector<int>& sizes, const Corrections& corrections,
                             std::mt19937_64& random) {
  ScalingData data(scaling_schema());
  for (const int size : sizes) data.add(size, synthetic_point(size, corrections, random));
  return data;
}

class Coverage : public testing::TestWithParam<Corrections> {};

// The last second term is of a kind that no ansatz has.
INSTANTIATE_TEST_SUITE_P(Synthetic, Coverage,
                         testing::Values(Corrections{{-0.05, 0.03, 0.08}, {0, 0, 0}, 2},
                                         Corrections{{-0.2, 0.1, 0.4}, {-0.4, 0.3, 0.1}, 2 - kEta},
                                         Corrections{{-0.2, 0.1, 0.4}, {0.5, -0.5, 0.3}, 2.4}));

TEST_P(Coverage, OfTheTruthIsAtLeastTheStatedRate) {
  constexpr int kSeries = 1000;
  std::mt19937_64 random(1);
  std::array<std::array<double, 2>, 3> covered{};
  std::array<Pulls, 3> pulls;
  for (int i = 0; i < kSeries; ++i) {
    const Exponents fit = synthetic_series({6, 8, 12, 16, 24, 32, 48}, GetParam(), random).fit({});
    const std::array<std::pair<Exponent, double>, 3> cases{
        {{fit.nu, kNu}, {fit.eta, kEta}, {fit.beta_c, kBetaC}}};
    for (std::size_t k = 0; k < cases.size(); ++k) {
      const Fitted result = cases[k].first.result.value();
      const double pull = (result.value - cases[k].second) / result.error;
      pulls[k].add(pull);
      covered[k][0] += std::abs(pull) < 1 ? 1.0 / kSeries : 0;
      covered[k][1] += std::abs(pull) < 2 ? 1.0 / kSeries : 0;
    }
  }
  // Three binomial errors below 68.3% and 95.4%; and errors are not bought by inflating them.
  for (std::size_t k = 0; k < covered.size(); ++k) {
    std::printf("within 1 and 2 errors: %.3f %.3f, rms %.2f\n", covered[k][0], covered[k][1],
                pulls[k].rms());
    EXPECT_GT(covered[k][0], 0.683 - 0.044) << k;
    EXPECT_GT(covered[k][1], 0.954 - 0.02) << k;
    EXPECT_GT(pulls[k].rms(), 0.5) << k;
  }
}

TEST(Fit, SaysWhatIsMissingWithTooFewSizes) {
  std::mt19937_64 random(2);
  const ScalingData data = synthetic_series({8, 16, 32}, {{}, {}, 2}, random);
  const Exponents fit = data.fit({});
  EXPECT_FALSE(fit.nu.result);
  EXPECT_THAT(fit.warnings, testing::Contains(HasSubstr("at 4 sizes, and there are 3")));
  const Fitted plain =
      data.fit({.min_size = 0, .omega = {}, .corrections = false}).nu.result.value();
  EXPECT_NEAR(plain.value, kNu, 4 * plain.error);
  EXPECT_LT(plain.error, 3e-4);
  EXPECT_FALSE(data.fit({.min_size = 9, .omega = {}, .corrections = false}).nu.result);
}

TEST(Fit, AveragesThePointsOfOneSize) {
  std::mt19937_64 random(3);
  const auto error_at_8 = [&](const std::vector<int>& sizes) {
    return synthetic_series(sizes, {{}, {}, 2}, random).fit({}).eta.scans.at(0).sizes.at(0).error;
  };
  EXPECT_NEAR(error_at_8({8, 8, 8, 8, 16, 32, 64}) / error_at_8({8, 16, 32, 64}), 0.5, 1e-9);
}

TEST(Combination, UsesTheCovarianceButNoNegativeWeight) {
  Eigen::Matrix2d covariance;
  covariance << 1, 0.5, 0.5, 2;
  EXPECT_NEAR(combination_weights(covariance)(0), 0.75, 1e-12);
  covariance << 1, 1.099, 1.099, 1.21;
  EXPECT_EQ(combination_weights(covariance), Eigen::Vector2d(1, 0));
}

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
