#pragma once

#include <Eigen/Core>

#include "reweight/jackknife.hpp"

namespace fixscale {

/// Solves on the correlation matrix, where a rank-revealing decomposition can tell a dependent
/// coupling from one with small fluctuations.
Eigen::MatrixXd solve_covariance(const Eigen::MatrixXd& covariance, const Eigen::MatrixXd& right);

/// The pseudo-inverse, if some of the quantities are linearly dependent.
Eigen::MatrixXd invert_covariance(const Eigen::MatrixXd& covariance);

/// Each block's leverage in a linear fit to the columns of `deviations`. The block's residual
/// would be 1/(1 - leverage) times larger if the fit had not seen it.
Eigen::ArrayXd leverages(const Eigen::MatrixXd& deviations, const Jackknife& jackknife);

}  // namespace fixscale
