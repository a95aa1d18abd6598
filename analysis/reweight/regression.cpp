#include "reweight/regression.hpp"

#include <Eigen/QR>

namespace fixscale {
namespace {

constexpr double kLargestLeverage = 0.99;
constexpr double kRankThreshold = 1e-10;

}  // namespace

Eigen::MatrixXd solve_covariance(const Eigen::MatrixXd& covariance, const Eigen::MatrixXd& right) {
  const Eigen::ArrayXd errors = covariance.diagonal().array().sqrt();
  const Eigen::VectorXd scale = (errors > 0).select(errors.inverse(), 0);
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> decomposition;
  decomposition.setThreshold(kRankThreshold);
  decomposition.compute(scale.asDiagonal() * covariance * scale.asDiagonal());
  return scale.asDiagonal() * decomposition.solve(Eigen::MatrixXd(scale.asDiagonal() * right));
}

Eigen::MatrixXd invert_covariance(const Eigen::MatrixXd& covariance) {
  return solve_covariance(covariance,
                          Eigen::MatrixXd::Identity(covariance.rows(), covariance.cols()));
}

Eigen::ArrayXd leverages(const Eigen::MatrixXd& deviations, const Jackknife& jackknife) {
  if (deviations.cols() == 0) return Eigen::ArrayXd::Zero(jackknife.shares().size());
  const Eigen::MatrixXd inverse = invert_covariance(deviations.transpose() * deviations);
  const Eigen::ArrayXd hat = (deviations * inverse).cwiseProduct(deviations).rowwise().sum();
  return (hat / (1 - jackknife.shares())).min(kLargestLeverage);
}

}  // namespace fixscale
