#pragma once

#include <Eigen/Core>
#include <vector>

namespace fixscale {

/// A square matrix with the same products of columns.
Eigen::MatrixXd triangular_factor(const Eigen::MatrixXd& rows);

/// A vector as a sum over independent variables of unit variance: those of its group alone, and
/// those that all groups share.
struct Blend {
  Eigen::MatrixXd own;
  Eigen::MatrixXd shared;
};

/// Least squares for the coefficients of several groups, with Gaussian priors. Its cost is linear
/// in the number of groups.
class Posterior {
 public:
  /// A group's data are whitened rows of factors, each followed by its value.
  Posterior(const std::vector<Eigen::MatrixXd>& data, std::vector<Blend> priors);

  [[nodiscard]] double log_evidence() const;

  struct Estimates {
    std::vector<Eigen::VectorXd> means;  ///< Of the coefficients, by group.
    std::vector<Blend> noises;
    double chi2 = 0;     ///< Without the priors' share.
    double decided = 0;  ///< How many of the variables the data fix.
  };
  [[nodiscard]] Estimates estimates() const;

 private:
  std::vector<Blend> priors_;
  /// The rows of the triangular factor that begin with a group's own variables, and the others.
  std::vector<Eigen::MatrixXd> own_;
  Eigen::MatrixXd shared_;
};

}  // namespace fixscale
