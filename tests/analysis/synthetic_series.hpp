#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "fit/fit.hpp"

namespace fixscale::test {

inline constexpr double kNu = 0.63;
inline constexpr double kEta = 0.036;
inline constexpr double kBetaC = 0.25;

/// A universality class with random scaling functions, and series of it with correlated noise. Its
/// corrections are factors 1 + g w + ..., while the fit expands their logarithms.
class SyntheticClass {
 public:
  /// With `unforeseen`, each series has a further power between L^-1.2 and L^-3.5, of 1% at L = 6.
  SyntheticClass(double omega, bool unforeseen, std::uint64_t seed)
      : random_(seed), omega_(omega), unforeseen_(unforeseen) {}

  /// Adds to the correction of an entry at a size.
  std::function<double(int, Eigen::Index)> disturbance = [](int, Eigen::Index) { return 0.0; };
  int dim = 3;
  double thermal = 1 / kNu;
  double eta = kEta;
  double length = 1;        ///< The unit of L in the terms beyond those in w.
  double noise = 4e-5;      ///< At L = 6.
  double typical_h = 0.05;  ///< That of g is 0.25.

  [[nodiscard]] double mean_square_g() const { return g_.square().mean(); }

  /// Its reference beta is a little off.
  ScalingSeries series(double u, const std::vector<int>& sizes) {
    using enum ScalingQuantity::Kind;
    ScalingSeries made{"synthetic",
                       dim,
                       kBetaC + 1e-5 * normal_(random_),
                       {{"A"},
                        {"B"},
                        {"C"},
                        {"chi", susceptibility},
                        {"dA", slope, 0},
                        {"dB", slope, 1},
                        {"dlog_chi", slope, 3}},
                       {}};
    const Entries second = 0.5 * draw();
    const Entries fourth = 3 * draw();
    const Entries other = (unforeseen_ ? 0.01 : 0) * draw();
    const Entries background = dim == 2 ? Entries(0.5 * draw()) : Entries::Zero();
    const double power = std::uniform_real_distribution(1.2, 3.5)(random_);
    const double rate = std::exp(0.5 * normal_(random_));  // Of the thermal scaling field.
    const double u_slope = 5 * normal_(random_);
    const double chi_slope = 5 * normal_(random_);
    const Entries h = typical_h * h_;
    for (const int size : sizes) {
      const double w = u * std::pow(size, -omega_);
      const double x = length / size;
      Entries correction = g_ * w + h * w * w + background * std::pow(x, 2 - eta) + second * x * x +
                           fourth * std::pow(x, 4) + other * std::pow(6 * x, power);
      for (Eigen::Index i = 0; i < kEntries; ++i) correction(i) += disturbance(size, i);
      const double x_rate = 3 * rate * std::pow(size, thermal);
      SizeData data{size, 1, x_rate, Entries::Zero(), x_rate * kSlopes, Entries::Zero(), {}};
      data.value.head(3) = kCritical + kSlopes.head(3).abs() * correction.head(3);
      data.value(3) = std::log(std::pow(size, 2 - eta) * (1 + correction(3)));
      for (Eigen::Index i = 4; i < kEntries; ++i) {
        const Eigen::Index of = made.quantities[static_cast<std::size_t>(i)].parent;
        data.first(of) = x_rate * kSlopes(of) * (1 + correction(i)) +
                         u_slope * std::abs(kSlopes(of)) * (g_(of) + 2 * h(of) * w) *
                             std::pow(size, -omega_) / (of == 3 ? 1 + correction(3) : 1) +
                         (of == 3 ? chi_slope : 0);
        data.value(i) = std::log(std::abs(data.first(of)));
      }
      data.value += (made.beta - kBetaC) * data.first;
      add_noise(data);
      made.sizes.push_back(std::move(data));
    }
    return made;
  }

 private:
  static constexpr Eigen::Index kEntries = 7;
  using Entries = Eigen::Array<double, kEntries, 1>;
  static inline const Eigen::Array3d kCritical{1.6, 0.64, 0.54};
  static inline const Entries kSlopes{-0.7, 0.45, -0.45, 1, 0.1, 0.4, -0.3};

  Entries draw() {
    return Entries::NullaryExpr([&] { return normal_(random_); });
  }

  /// Most of it is a common shift of beta, as in real data.
  void add_noise(SizeData& data) {
    const double scale = noise * std::pow(data.size / 6.0, 1.3);
    const Eigen::VectorXd common = 3 * scale * kSlopes;
    const Eigen::VectorXd own = scale * Entries{1, 1, 3, 1, 5, 3, 2};
    data.covariance = common * common.transpose();
    data.covariance.diagonal() += own.cwiseAbs2();
    data.value += common * normal_(random_);
    data.value.array() += own.array() * draw();
  }

  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
  double omega_;
  bool unforeseen_;
  Entries g_ = 0.25 * draw();
  Entries h_ = draw();
};

inline const std::vector<int> kSizes{6, 8, 10, 12, 16, 24, 32};

inline FitOptions with_omega(double omega) {
  FitOptions options;
  options.omega = {omega};
  return options;
}

/// A nearly improved series, and two that calibrate it.
inline std::vector<ScalingSeries> three_series(SyntheticClass& truth) {
  return {truth.series(0.03, kSizes), truth.series(1, {6, 8, 12, 16, 24}),
          truth.series(-0.7, {6, 8, 12, 16})};
}

inline bool warns(const Exponents& fit, const std::string& code) {
  return std::ranges::count(fit.warnings, code, &Warning::code) > 0;
}

inline double pull_of(const std::optional<Fitted>& fitted, double truth) {
  return (fitted.value().value - truth) / fitted.value().error;
}

}  // namespace fixscale::test
