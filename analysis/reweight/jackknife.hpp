#pragma once

#include <Eigen/Core>

#include "schema/taylor.hpp"

namespace fixscale {

/// Errors from leave-one-block-out samples, for blocks of any weights.
///
/// Leaving out a block that holds the share w of the data moves an estimate by d, with
/// <d^2> = variance * w / (1 - w). The shares sum to 1, so sum (1 - w) d^2 is unbiased. For equal
/// blocks this is the usual (N - 1)/N sum d^2.
class Jackknife {
 public:
  /// All errors are multiplied by `enlargement`.
  explicit Jackknife(const Eigen::ArrayXd& weights, double enlargement = 1)
      : shares_(weights / weights.sum()), scale_(enlargement * (1 - shares_).sqrt()) {}

  [[nodiscard]] const Eigen::ArrayXd& shares() const { return shares_; }
  /// The number of equal blocks that would determine an error equally well.
  [[nodiscard]] double effective_blocks() const { return 1 / shares_.square().sum(); }

  /// Scaled so that the dot product of two of them is the covariance of the two estimates.
  [[nodiscard]] Eigen::VectorXd deviations(const Resamples& samples) const {
    const auto moves = samples.tail(shares_.size()) - samples(0);
    const double centre = ((1 - shares_) * moves).sum() / static_cast<double>(shares_.size() - 1);
    return scale_ * (moves - centre);
  }
  [[nodiscard]] double error(const Resamples& samples) const { return deviations(samples).norm(); }
  /// By block: the factor from its deviation to what it adds to the estimate.
  [[nodiscard]] Eigen::ArrayXd influences() const { return (shares_ - 1) / scale_; }

 private:
  Eigen::ArrayXd shares_;
  Eigen::ArrayXd scale_;
};

}  // namespace fixscale
