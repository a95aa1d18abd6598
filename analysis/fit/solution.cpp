#include "fit/solution.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

double log_determinant(const Eigen::LLT<Eigen::MatrixXd>& cholesky) {
  if (cholesky.info() != Eigen::Success) return HUGE_VAL;
  return 2 * cholesky.matrixLLT().diagonal().array().log().sum();
}

Solution::Solution(std::shared_ptr<const Law> law, const Solution* start)
    : law_(std::move(law)), blocks_(law_->series().size()) {
  // Laplace's approximation, which is exact for the parameters that enter linearly. The covariances
  // are those at the reference, or the evidence would favour a beta_c at which they are small.
  double twice = 0;
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    Block& block = blocks_[s];
    block.columns = law_->columns(s);
    block.reference_noise = law_->noise(s);
    block.first_noise = law_->first_noise(s);
    block.further_terms = law_->further_terms(s);
    block.set_noise(block.reference_noise);
    twice += log_determinant(block.total);
  }
  const Eigen::ArrayXd width = law_->prior_width();
  Eigen::VectorXd scaled = Eigen::VectorXd::Zero(width.size());
  if (start != nullptr)
    scaled = (width > 0).select((start->parameters_ - law_->prior_mean()).array() / width, 0);
  minimise(scaled);
  true_curvature_.compute(curvature_.reconstructedMatrix() - false_curvature());
  twice += chi2_ + log_determinant(curvature_);
  const bool factorised = std::ranges::all_of(
      blocks_, [](const Block& block) { return block.total.info() == Eigen::Success; });
  if (factorised && std::isfinite(twice)) log_evidence_ = -twice / 2;
}

void Solution::Block::set_noise(Eigen::MatrixXd covariance) {
  noise = std::move(covariance);
  // For quantities that determine one another.
  noise.diagonal() *= 1 + 1e-8;
  total.compute(noise + further_terms);
}

// The rows are reweighted to beta_c with noisy derivatives, so their covariance depends on beta_c.
// If it were held fixed, chi^2 would fall towards where the data are less noisy, and bias beta_c.
// Its change enters the gradient as the part of the derivatives' noise that the misfit predicts.
double Solution::linearise(const Eigen::VectorXd& scaled) {
  parameters_ = law_->prior_mean() + law_->prior_width().cwiseProduct(scaled);
  double chi2 = scaled.squaredNorm();
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    Block& block = blocks_[s];
    block.residuals = law_->residuals(s, parameters_, block.jacobian);
    if (!block.first_noise.empty()) {
      const double shift = parameters_(law_->beta_c(s)) - law_->series()[s].beta;
      const auto& [cross, own] = block.first_noise;
      block.set_noise(block.reference_noise + shift * (cross + cross.transpose() + shift * own));
      block.jacobian.col(law_->universal_count()) +=
          (cross + shift * own) * block.total.solve(block.residuals);
    }
    block.residuals = block.total.matrixL().solve(block.residuals);
    block.jacobian *= law_->prior_width()(block.columns).asDiagonal();
    block.total.matrixL().solveInPlace(block.jacobian);
    chi2 += block.residuals.squaredNorm();
  }
  return chi2;
}

// Gauss and Newton's method. The problem is linear but for products such as u g, which make narrow
// curved valleys. A full step leaves the valley and the next one returns to it further on, so a
// step is halved only if the one after it does not repair it, and grows again with each success.
void Solution::minimise(Eigen::VectorXd scaled) {
  constexpr int kMostSteps = 300;
  constexpr double kSettled = 1e-3;
  Eigen::VectorXd best = scaled;
  double best_chi2 = HUGE_VAL;
  double length = 1;
  for (int steps = 0, worse = 0;; ++steps) {
    chi2_ = linearise(scaled);
    Eigen::MatrixXd curvature = Eigen::MatrixXd::Identity(scaled.size(), scaled.size());
    Eigen::VectorXd force = -scaled;
    for (const Block& block : blocks_) {
      if (block.residuals.size() == 0) continue;
      curvature(block.columns, block.columns) +=
          (block.jacobian.transpose() * block.jacobian).eval();
      force(block.columns) += (block.jacobian.transpose() * block.residuals).eval();
    }
    const Eigen::VectorXd step = curvature_.compute(curvature).solve(force);
    if (step.dot(force) < kSettled && chi2_ < best_chi2 + 1) return;
    if (steps > kMostSteps) {
      distance_left_ = std::sqrt(step.dot(force));
      return;
    }
    if (chi2_ < best_chi2) {
      best = scaled;
      best_chi2 = chi2_;
      length = std::min(1.5 * length, 1.0);
      worse = 0;
    }
    scaled += (worse == 0 ? length : 1) * step;
    if (++worse > 2 || steps == kMostSteps) {
      scaled = best;
      length /= 2;
      worse = 0;
      if (length < 0.01) steps = kMostSteps;
    }
  }
}

// The rest of the derivatives' noise, which the misfit does not predict, looks like knowledge of
// beta_c in the Jacobian. Where that would be nearly all of it, the errors grow at most five times.
Eigen::MatrixXd Solution::false_curvature() const {
  constexpr double kLargestShare = 0.8;
  const Eigen::Index count = parameters_.size();
  Eigen::MatrixXd curvature = Eigen::MatrixXd::Zero(count, count);
  double share = 0;
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    const Block& block = blocks_[s];
    if (block.first_noise.empty()) continue;
    const Eigen::Index beta = law_->beta_c(s);
    const double shift = parameters_(beta) - law_->series()[s].beta;
    const auto& [cross, own] = block.first_noise;
    const Eigen::VectorXd weighted = block.total.matrixU().solve(block.residuals);
    const Eigen::VectorXd predicted = (cross + shift * own).transpose() * weighted;
    const double rest = weighted.dot(own * weighted) - predicted.dot(block.total.solve(predicted));
    curvature(beta, beta) = std::max(rest, 0.0) * std::pow(law_->prior_width()(beta), 2);
    share += curvature(beta, beta) * curvature_.solve(Eigen::VectorXd::Unit(count, beta))(beta);
  }
  return curvature * kLargestShare / std::max(share, kLargestShare);
}

// The gradient of chi^2 scatters as `curvature_` says, and moves the minimum as the true one does.
Solution::Response Solution::response(const Eigen::MatrixXd& gradients) const {
  Response response;
  response.to_priors = true_curvature_.solve(law_->prior_width().asDiagonal() * gradients);
  const Eigen::MatrixXd whitened = curvature_.matrixU() * response.to_priors;
  response.total = whitened.transpose() * whitened;
  response.statistical.setZero(gradients.cols(), gradients.cols());
  for (const Block& block : blocks_) {
    const Eigen::MatrixXd own = response.to_priors(block.columns, Eigen::all);
    const Eigen::MatrixXd& gain =
        response.to_rows.emplace_back(block.total.matrixU().solve(block.jacobian * own));
    response.statistical += gain.transpose() * (block.noise * gain);
  }
  return response;
}

Fitted Solution::estimate(Eigen::Index parameter) const {
  const Response own = response(Eigen::VectorXd::Unit(parameters_.size(), parameter));
  const double total = own.total(0, 0);
  const double statistical = std::min(own.statistical(0, 0), total);
  return {parameters_(parameter), std::sqrt(statistical), std::sqrt(total - statistical),
          std::sqrt(total)};
}

Eigen::VectorXd Solution::misfit(std::size_t series) const {
  const Block& block = blocks_[series];
  return block.noise * block.total.matrixU().solve(block.residuals);
}

// With the noise C, the total covariance K and the curvature H, the misfit is C P y, where
// P = K^-1 - K^-1 J H^-1 J^T K^-1. Its chi^2 has the mean tr(C P).
Solution::Quality Solution::quality() const {
  Quality quality;
  double rows = 0;
  const Eigen::MatrixXd covariance =
      curvature_.solve(Eigen::MatrixXd::Identity(parameters_.size(), parameters_.size()));
  for (const Block& block : blocks_) {
    const Eigen::VectorXd weighted = block.total.matrixU().solve(block.residuals);
    const Eigen::MatrixXd gain = block.total.matrixU().solve(block.jacobian);
    const Eigen::MatrixXd absorbed = gain.transpose() * (block.noise * gain);
    quality.chi2 += weighted.dot(block.noise * weighted);
    quality.dof += block.total.solve(block.noise).trace() -
                   absorbed.cwiseProduct(covariance(block.columns, block.columns)).sum();
    rows += static_cast<double>(block.residuals.size());
  }
  quality.chance = std::isfinite(log_evidence_)
                       ? std::min(chance_of(quality.chi2, quality.dof), chance_of(chi2_, rows))
                       : 0;
  return quality;
}

// One more column of the linear problem, ln L on the rows of that quantity, solved by elimination.
Solution::Freed Solution::free_exponent(std::size_t quantity, Eigen::Index common) const {
  Eigen::VectorXd overlap = Eigen::VectorXd::Zero(parameters_.size());
  double precision = 0;
  double force = 0;
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    const Block& block = blocks_[s];
    Eigen::VectorXd column(block.residuals.size());
    std::ranges::transform(law_->rows(s), column.begin(), [&](const Law::Row& row) {
      return row.quantity == quantity ? std::log(row.data->size) : 0;
    });
    column = block.total.matrixL().solve(column);
    overlap(block.columns) += (block.jacobian.transpose() * column).eval();
    precision += column.squaredNorm();
    force += column.dot(block.residuals);
  }
  const Eigen::VectorXd followed = curvature_.solve(overlap);
  precision = std::max(precision - overlap.dot(followed), 1.0);
  return {followed(common) * law_->prior_width()(common), force / precision,
          1 / std::sqrt(precision)};
}

}  // namespace fixscale
