#pragma once

#include <Eigen/Core>
#include <optional>

#include "schema/block.hpp"

namespace fixscale {

/// One value per jackknife sample: the full data first, then the data without each jackknife block.
using Resamples = Eigen::ArrayXd;

/// A truncated power series in (beta - simulated beta), for every sample at once.
class Taylor {
 public:
  static constexpr int kMaxOrder = static_cast<int>(kTerms) - 1;
  using Coefficients = Eigen::Array<double, Eigen::Dynamic, kMaxOrder + 1>;

  /// Only the coefficients up to `order` are known; with order -1 not even the value is.
  Taylor(Coefficients coefficients, int order);
  static Taylor constant(Eigen::Index samples, double value);
  static Taylor variable(Eigen::Index samples, double value);

  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] Eigen::Index samples() const { return coefficients_.rows(); }
  [[nodiscard]] const Coefficients& coefficients() const { return coefficients_; }
  [[nodiscard]] std::optional<double> constant_value() const { return constant_; }

  [[nodiscard]] Resamples at(const Resamples& shift) const;
  [[nodiscard]] Resamples at(double shift) const;
  [[nodiscard]] Taylor derivative() const;
  [[nodiscard]] Taylor truncated(int order) const;
  /// The series of the full data alone.
  [[nodiscard]] Taylor central() const;

 private:
  Coefficients coefficients_;
  int order_;
  std::optional<double> constant_;
};

Taylor operator+(const Taylor& a, const Taylor& b);
Taylor operator-(const Taylor& a, const Taylor& b);
Taylor operator*(const Taylor& a, const Taylor& b);
Taylor operator*(double factor, const Taylor& a);
Taylor operator/(const Taylor& a, const Taylor& b);
Taylor pow(const Taylor& base, const Taylor& exponent);
Taylor sqrt(const Taylor& a);
Taylor exp(const Taylor& a);
Taylor log(const Taylor& a);
Taylor sin(const Taylor& a);
Taylor cos(const Taylor& a);
Taylor abs(const Taylor& a);

}  // namespace fixscale
