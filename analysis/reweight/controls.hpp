#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>

#include "reweight/expansion.hpp"

namespace fixscale {

/// The control variates of a point, as many as its blocks can carry.
///
/// They correct the means of the primaries, before any formula sees them. To first order that is
/// the same as adding them to the couplings with slope 0. But they can cancel nearly all of the
/// first-order noise, and subtracted from a result they would leave its second order as a bias.
class Controls {
 public:
  Controls() = default;
  /// `plain` is the expansion without controls.
  Controls(const Expansion& plain, const Schema& schema);

  [[nodiscard]] bool empty() const { return samples_.cols() == 0; }
  [[nodiscard]] const Eigen::MatrixXd& deviations() const { return deviations_; }
  /// Subtracts from each column the combination of controls that leaves the least variance. Each
  /// block counts with the coefficients of a fit without it, since its own would bias the mean.
  void correct(Taylor::Coefficients& means, const Jackknife& jackknife) const;

 private:
  Eigen::MatrixXd samples_;
  Eigen::MatrixXd deviations_;
  Eigen::MatrixXd inverse_covariance_;
  Eigen::VectorXd unbiasing_;  ///< Times a column's deviations: what leaving blocks out adds.
};

/// A warning that names the control variates whose mean is plainly not zero.
std::optional<std::string> check_controls(const Expansion& plain, const Schema& schema);

}  // namespace fixscale
