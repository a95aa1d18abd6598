#include "coupling/optimal_lambda.hpp"

#include "reweight/regression.hpp"

namespace fixscale {

// Parisen Toldin (2011), optimal coefficients. With a Lagrange multiplier m for the constraint,
// the minimum has cov(R) lambda = cov(O, R) - m R', and lambda.R' = O' then fixes m.
Eigen::VectorXd optimal_lambda(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& cross,
                               const Eigen::VectorXd& slopes, double observable_slope) {
  Eigen::MatrixXd right(cross.size(), 2);
  right << cross, slopes;
  const Eigen::MatrixXd solved = solve_covariance(covariance, right);
  const double multiplier =
      (slopes.dot(solved.col(0)) - observable_slope) / slopes.dot(solved.col(1));
  return solved.col(0) - multiplier * solved.col(1);
}

}  // namespace fixscale
