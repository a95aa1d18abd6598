#include "schema/taylor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

// The recurrences follow from comparing coefficients in c' = f'(a) a'.

namespace fixscale {
namespace {

using Coefficients = Taylor::Coefficients;

Coefficients zeros(const Taylor& like) {
  return Coefficients::Zero(like.samples(), Taylor::kMaxOrder + 1);
}

/// The result of a function of `a`, which is constant if `a` is.
Taylor function_of(const Taylor& a, Coefficients result) {
  if (a.constant_value()) return Taylor::constant(a.samples(), result(0, 0));
  return {std::move(result), a.order()};
}

Taylor integer_power(const Taylor& base, int exponent) {
  Taylor result = Taylor::constant(base.samples(), 1);
  Taylor square = base;
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * square;
    if (exponent > 1) square = square * square;
  }
  return result;
}

Taylor real_power(const Taylor& base, double exponent) {
  const Coefficients& a = base.coefficients();
  Coefficients c = zeros(base);
  c.col(0) = a.col(0).pow(exponent);
  for (int n = 1; n <= base.order(); ++n) {
    for (int k = 1; k <= n; ++k) c.col(n) += (k * exponent - (n - k)) * a.col(k) * c.col(n - k);
    c.col(n) /= n * a.col(0);
  }
  return function_of(base, std::move(c));
}

std::pair<Taylor, Taylor> sin_and_cos(const Taylor& angle) {
  const Coefficients& a = angle.coefficients();
  Coefficients s = zeros(angle);
  Coefficients c = zeros(angle);
  s.col(0) = a.col(0).sin();
  c.col(0) = a.col(0).cos();
  for (int n = 1; n <= angle.order(); ++n) {
    for (int k = 1; k <= n; ++k) {
      const double share = static_cast<double>(k) / n;
      s.col(n) += share * a.col(k) * c.col(n - k);
      c.col(n) -= share * a.col(k) * s.col(n - k);
    }
  }
  return {function_of(angle, std::move(s)), function_of(angle, std::move(c))};
}

}  // namespace

Taylor::Taylor(Coefficients coefficients, int order)
    : coefficients_(std::move(coefficients)), order_(std::max(order, -1)) {
  coefficients_.rightCols(kMaxOrder - order_).setZero();
  if (order_ < 0) coefficients_.col(0).setConstant(std::numeric_limits<double>::quiet_NaN());
}

Taylor Taylor::constant(Eigen::Index samples, double value) {
  Taylor result(Coefficients::Zero(samples, kMaxOrder + 1), kMaxOrder);
  result.coefficients_.col(0).setConstant(value);
  result.constant_ = value;
  return result;
}

Taylor Taylor::variable(Eigen::Index samples, double value) {
  Taylor result = constant(samples, value);
  result.coefficients_.col(1).setOnes();
  result.constant_.reset();
  return result;
}

Resamples Taylor::at(const Resamples& shift) const {
  Resamples sum = coefficients_.col(std::max(order_, 0));
  for (int k = order_ - 1; k >= 0; --k) sum = sum * shift + coefficients_.col(k);
  return sum;
}

Resamples Taylor::at(double shift) const {
  if (shift == 0) return coefficients_.col(0);
  return at(Resamples::Constant(samples(), shift));
}

Taylor Taylor::derivative() const {
  if (constant_) return constant(samples(), 0);
  Coefficients c = zeros(*this);
  for (int k = 1; k <= order_; ++k) c.col(k - 1) = k * coefficients_.col(k);
  return {std::move(c), order_ - 1};
}

Taylor Taylor::truncated(int order) const { return {coefficients_, std::min(order, order_)}; }

Taylor Taylor::central() const { return {coefficients_.topRows(1), order_}; }

Taylor operator+(const Taylor& a, const Taylor& b) {
  const auto x = a.constant_value();
  const auto y = b.constant_value();
  if (x && y) return Taylor::constant(a.samples(), *x + *y);
  return {a.coefficients() + b.coefficients(), std::min(a.order(), b.order())};
}

Taylor operator-(const Taylor& a, const Taylor& b) { return a + -1 * b; }

Taylor operator*(double factor, const Taylor& a) {
  return function_of(a, factor * a.coefficients());
}

Taylor operator*(const Taylor& a, const Taylor& b) {
  if (const auto factor = a.constant_value()) return *factor * b;
  if (const auto factor = b.constant_value()) return *factor * a;
  const int order = std::min(a.order(), b.order());
  Coefficients c = zeros(a);
  for (int n = 0; n <= order; ++n) {
    for (int k = 0; k <= n; ++k) c.col(n) += a.coefficients().col(k) * b.coefficients().col(n - k);
  }
  return {std::move(c), order};
}

Taylor operator/(const Taylor& a, const Taylor& b) {
  if (const auto divisor = b.constant_value()) return function_of(a, a.coefficients() / *divisor);
  const int order = std::min(a.order(), b.order());
  Coefficients c = a.coefficients();
  for (int n = 0; n <= order; ++n) {
    for (int k = 1; k <= n; ++k) c.col(n) -= b.coefficients().col(k) * c.col(n - k);
    c.col(n) /= b.coefficients().col(0);
  }
  return {std::move(c), order};
}

Taylor pow(const Taylor& base, const Taylor& exponent) {
  const std::optional<double> power = exponent.constant_value();
  if (!power) return exp(exponent * log(base));
  if (*power >= 0 && *power <= 64 && *power == std::floor(*power)) {
    return integer_power(base, static_cast<int>(*power));
  }
  return real_power(base, *power);
}

Taylor sqrt(const Taylor& a) {
  Coefficients c = a.coefficients();
  c.col(0) = c.col(0).sqrt();
  for (int n = 1; n <= a.order(); ++n) {
    for (int k = 1; k < n; ++k) c.col(n) -= c.col(k) * c.col(n - k);
    c.col(n) /= 2 * c.col(0);
  }
  return function_of(a, std::move(c));
}

Taylor exp(const Taylor& a) {
  Coefficients c = zeros(a);
  c.col(0) = a.coefficients().col(0).unaryExpr([](double x) { return std::exp(x); });
  for (int n = 1; n <= a.order(); ++n) {
    for (int k = 1; k <= n; ++k) c.col(n) += k * a.coefficients().col(k) * c.col(n - k);
    c.col(n) /= n;
  }
  return function_of(a, std::move(c));
}

Taylor log(const Taylor& a) {
  const Taylor slope = a.derivative() / a;
  Coefficients c = zeros(a);
  c.col(0) = a.coefficients().col(0).log();
  for (int n = 1; n <= a.order(); ++n) c.col(n) = slope.coefficients().col(n - 1) / n;
  return function_of(a, std::move(c));
}

Taylor sin(const Taylor& a) { return sin_and_cos(a).first; }

Taylor cos(const Taylor& a) { return sin_and_cos(a).second; }

Taylor abs(const Taylor& a) {
  return function_of(a, a.coefficients().colwise() * a.coefficients().col(0).sign());
}

}  // namespace fixscale
