#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "fixscale/analysis/fit.hpp"

namespace fixscale {

/// A linear model y(L) = a + b g(L) + sum over w of c_w h(L) L^-w.
struct Law {
  /// Without it, y = log |O|, g = log L, h = 1, and b is the result. With it, y = beta_f,
  /// g = h = L^-shift_exponent, and a is the result.
  std::optional<double> shift_exponent;
  /// The sets of w to try, the smallest set first.
  std::vector<std::vector<double>> ansatzes;
  /// The second ansatz adds a term that is known to be there. The first would hide a small one in
  /// its result, so it is left out where the sizes suffice to test the second.
  bool needs_second = false;

  /// Leaves the simplest ansatz one degree of freedom.
  [[nodiscard]] std::size_t fewest_sizes() const { return 3 + ansatzes.front().size(); }
};

struct ScanOutcome {
  Scan scan;
  /// How the result depends on each of the scan's sizes: d result / d value.
  std::vector<double> gradient;
  bool tested = false;  ///< Some fit with a degree of freedom is acceptable.
};

/// Fits every ansatz from every smallest size, and chooses. Needs `law.fewest_sizes()` sizes.
ScanOutcome scan_sizes(std::vector<Scan::Size> sizes, const Law& law);

/// The weights, none negative, of the mean of correlated estimates that has the least variance.
Eigen::VectorXd combination_weights(const Eigen::MatrixXd& covariance);

}  // namespace fixscale
