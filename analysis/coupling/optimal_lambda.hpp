#pragma once

#include <Eigen/Core>

namespace fixscale {

/// The lambda that minimises var(O - lambda.R) under lambda.R' = O'. `covariance` is that of the
/// R, `cross` is cov(O, R). Couplings may be linearly dependent.
Eigen::VectorXd optimal_lambda(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& cross,
                               const Eigen::VectorXd& slopes, double observable_slope);

}  // namespace fixscale
