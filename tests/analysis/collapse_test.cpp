#include <gtest/gtest.h>

#include <cmath>
#include <iostream>
#include <random>

#include "fit/curves/critical_window.hpp"
#include "fit/fit.hpp"

namespace fixscale::test {
namespace {

/// Sigmoid curves with corrections to scaling, on an even grid that is not centred on beta_c.
struct SyntheticCurves {
  static constexpr double kThermal = 1.4;
  static constexpr double kMagnetic = 1.9;
  static constexpr double kCritical = 0.3;

  /// The true errors are `noise` times the stated ones.
  SyntheticCurves(std::uint64_t seed, int betas, double error, double noise = 1) {
    std::mt19937_64 random(seed);
    std::normal_distribution normal;
    const double offset = normal(random) / 3;
    const double bend = 2 * normal(random);
    const Eigen::Vector4d amplitudes =
        Eigen::Vector4d::NullaryExpr([&] { return 0.15 * normal(random); });
    for (const int size : {8, 12, 16, 24, 32, 48}) {
      const double w = std::pow(size, -0.8);
      for (int k = 0; k < betas; ++k) {
        const double t = 0.012 * (2.0 * k / (betas - 1) - 1 + offset);
        const double x =
            1.5 * t * (1 + bend * t) * std::pow(size, kThermal) * (1 + amplitudes(0) * w);
        const Eigen::Vector2d errors(normal(random), normal(random));
        MeanPoint point{size, kCritical + t, Eigen::Vector4d::Zero(), Eigen::Matrix4d::Zero()};
        point.value(0) =
            2 - std::tanh(x + 0.4) + amplitudes(1) * w / std::cosh(x) + noise * error * errors(0);
        point.value(2) = kMagnetic * std::log(size) + std::asinh(2 * x + 0.5) + amplitudes(2) * w +
                         noise * error * (0.6 * errors(1) - 0.8 * errors(0));
        point.covariance(0, 0) = point.covariance(2, 2) = error * error;
        point.covariance(0, 2) = point.covariance(2, 0) = -0.8 * error * error;
        points.push_back(point);
      }
    }
  }

  [[nodiscard]] CriticalWindow find() const {
    using enum ScalingQuantity::Kind;
    return find_critical_window(
        {"synthetic",
         3,
         kCritical,
         {{"U"}, {"dU", slope, 0}, {"chi", susceptibility}, {"dlog_chi", slope, 2}},
         {}},
        points, options);
  }

  std::vector<MeanPoint> points;
  FitOptions options{0, {0.8}, true, ""};
};

TEST(Collapse, GivesHonestErrorsFromCurvesWithoutDerivatives) {
  constexpr int kRuns = 60;
  for (const auto& [betas, error] : {std::pair(9, 3e-3), {25, 3e-4}}) {
    Eigen::Array3d squares = Eigen::Array3d::Zero();
    double nu_error = 0;
    int warned = 0;
    for (std::uint64_t seed = 0; seed < kRuns; ++seed) {
      const SyntheticCurves curves(seed, betas, error);
      const CriticalWindow found = curves.find();
      const Exponents fit = GlobalFit({found.series}, curves.options).exponents();
      ASSERT_TRUE(fit.nu && fit.eta && fit.beta_c[0]) << seed;
      squares += Eigen::Array3d((fit.nu->value - 1 / curves.kThermal) / fit.nu->error,
                                (fit.eta->value - 2 + curves.kMagnetic) / fit.eta->error,
                                (fit.beta_c[0]->value - curves.kCritical) / fit.beta_c[0]->error)
                     .square();
      nu_error += fit.nu->error / kRuns;
      warned += found.warnings.size() + fit.warnings.size() > 0 ? 1 : 0;
    }
    const Eigen::Array3d rms = (squares / kRuns).sqrt();
    std::cout << betas << " betas: rms pulls " << rms.transpose() << ", error of nu " << nu_error
              << ", warned " << warned << '\n';
    EXPECT_TRUE((rms > 0.5).all() && (rms < 1.25).all());
    EXPECT_LT(nu_error, 0.03);
    EXPECT_LE(warned, 2);
  }
}

TEST(Collapse, GivesNuWithoutASusceptibility) {
  SyntheticCurves curves(1, 25, 3e-4);
  for (MeanPoint& point : curves.points)
    point.covariance(2, 2) = point.covariance(0, 2) = point.covariance(2, 0) = 0;
  const Exponents fit = GlobalFit({curves.find().series}, curves.options).exponents();
  ASSERT_TRUE(fit.nu && !fit.eta);
  EXPECT_NEAR(fit.nu->value, 1 / curves.kThermal, 3 * fit.nu->error);
  EXPECT_LT(fit.nu->error, 0.03);
}

TEST(Collapse, WarnsOfErrorsThatAreTooSmallOrTooLargeAndOfCurvesThatDoNotCross) {
  const auto code_of = [](const SyntheticCurves& curves) {
    const Warnings warnings = curves.find().warnings;
    return warnings.empty() ? "" : warnings[0].code;
  };
  EXPECT_EQ(code_of({1, 15, 1e-3, 2}), "contradiction");
  EXPECT_EQ(code_of({1, 15, 1e-3, 0.2}), "correlated");
  SyntheticCurves hot(1, 25, 1e-3);
  std::erase_if(hot.points,
                [&](const MeanPoint& point) { return point.beta > hot.kCritical - 0.002; });
  EXPECT_EQ(code_of(hot), "out-of-reach");
}

}  // namespace
}  // namespace fixscale::test
