#include "fit/curves/posterior.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

namespace fixscale {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd invert_corner(const MatrixXd& factor, Index count) {
  return factor.topLeftCorner(count, count)
      .triangularView<Eigen::Upper>()
      .solve(MatrixXd::Identity(count, count));
}

}  // namespace

MatrixXd triangular_factor(const MatrixXd& rows) {
  MatrixXd factor = MatrixXd::Zero(rows.cols(), rows.cols());
  const Index kept = std::min(rows.rows(), rows.cols());
  factor.topRows(kept) =
      Eigen::HouseholderQR<MatrixXd>(rows).matrixQR().topRows(kept).triangularView<Eigen::Upper>();
  return factor;
}

Posterior::Posterior(const std::vector<MatrixXd>& data, std::vector<Blend> priors)
    : priors_(std::move(priors)) {
  const Index shared = priors_[0].shared.cols();
  const Index height = data[0].rows();
  MatrixXd rest = MatrixXd::Identity(shared + std::ssize(data) * height, shared + 1);
  for (std::size_t g = 0; g < data.size(); ++g) {
    const Blend& prior = priors_[g];
    const Index own = prior.own.cols();
    const MatrixXd factors = data[g].leftCols(prior.own.rows());
    MatrixXd stacked(height + own, own + shared + 1);
    stacked << factors * prior.own, factors * prior.shared, data[g].rightCols(1),
        MatrixXd::Identity(own, stacked.cols());
    const MatrixXd factor =
        Eigen::HouseholderQR<MatrixXd>(stacked).matrixQR().triangularView<Eigen::Upper>();
    own_.emplace_back(factor.topRows(own));
    rest.middleRows(shared + static_cast<Index>(g) * height, height) =
        factor.bottomRightCorner(height, shared + 1);
  }
  shared_ = triangular_factor(rest);
}

double Posterior::log_evidence() const {
  const Index shared = shared_.rows() - 1;
  double sum = std::pow(shared_(shared, shared), 2) / 2 +
               shared_.diagonal().head(shared).array().abs().log().sum();
  for (const MatrixXd& factor : own_) sum += factor.diagonal().array().abs().log().sum();
  return -sum;
}

Posterior::Estimates Posterior::estimates() const {
  const Index shared = shared_.rows() - 1;
  const MatrixXd inverse = invert_corner(shared_, shared);
  const VectorXd common = inverse * shared_.col(shared).head(shared);
  Estimates found{.means = {},
                  .noises = {},
                  .chi2 = std::pow(shared_(shared, shared), 2) - common.squaredNorm(),
                  .decided = static_cast<double>(shared) - inverse.squaredNorm()};
  for (std::size_t g = 0; g < own_.size(); ++g) {
    const Blend& prior = priors_[g];
    const Index own = prior.own.cols();
    const MatrixXd own_inverse = invert_corner(own_[g], own);
    const MatrixXd follows = -own_inverse * own_[g].middleCols(own, shared);
    const VectorXd mean = own_inverse * own_[g].col(own + shared) + follows * common;
    const MatrixXd inherited = follows * inverse;
    found.means.emplace_back(prior.own * mean + prior.shared * common);
    found.noises.push_back(
        {prior.own * own_inverse, prior.own * inherited + prior.shared * inverse});
    found.chi2 -= mean.squaredNorm();
    found.decided += static_cast<double>(own) - own_inverse.squaredNorm() - inherited.squaredNorm();
  }
  return found;
}

}  // namespace fixscale
