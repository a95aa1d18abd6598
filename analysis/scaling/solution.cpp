#include "scaling/solution.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

namespace {

double log_determinant(const Eigen::LLT<Eigen::MatrixXd>& cholesky) {
  return 2 * cholesky.matrixLLT().diagonal().array().log().sum();
}

}  // namespace

Solution::Solution(const std::vector<ScalingSeries>& series, Ansatz ansatz, const Solution* start)
    : model_(series, std::move(ansatz)), blocks_(series.size()) {
  // Laplace's approximation, which is exact for the parameters that enter linearly. The covariances
  // are those at the reference, or the evidence would favour a beta_c at which they are small.
  double twice = 0;
  for (std::size_t s = 0; s < series.size(); ++s) {
    Block& block = blocks_[s];
    block.reference_noise = model_.noise(s);
    block.first_noise = model_.first_noise(s);
    block.further_terms = model_.further_terms(s);
    block.set_noise(block.reference_noise);
    twice += log_determinant(block.total);
  }
  const Eigen::ArrayXd width = model_.prior_width();
  Eigen::VectorXd scaled = Eigen::VectorXd::Zero(width.size());
  if (start != nullptr)
    scaled = (width > 0).select((start->parameters_ - model_.prior_mean()).array() / width, 0);
  minimise(scaled);
  true_curvature_.compute(curvature_.reconstructedMatrix() - false_curvature());
  twice += chi2_ + log_determinant(curvature_);
  const bool factorised = std::ranges::all_of(
      blocks_, [](const Block& block) { return block.total.info() == Eigen::Success; });
  if (factorised && curvature_.info() == Eigen::Success && std::isfinite(twice))
    log_evidence_ = -twice / 2;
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
  parameters_ = model_.prior_mean() + model_.prior_width().cwiseProduct(scaled);
  double chi2 = scaled.squaredNorm();
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    Block& block = blocks_[s];
    block.residuals = model_.residuals(s, parameters_, block.jacobian);
    if (!block.first_noise.empty()) {
      const Eigen::Index beta = ScalingModel::index(s, ScalingModel::kBeta);
      const double shift = parameters_(beta) - model_.series()[s].beta;
      const auto& [cross, own] = block.first_noise;
      block.set_noise(block.reference_noise + shift * (cross + cross.transpose() + shift * own));
      block.jacobian.col(beta) += (cross + shift * own) * block.total.solve(block.residuals);
    }
    block.residuals = block.total.matrixL().solve(block.residuals);
    block.jacobian *= model_.prior_width().asDiagonal();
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
      curvature.selfadjointView<Eigen::Lower>().rankUpdate(block.jacobian.transpose());
      force += block.jacobian.transpose() * block.residuals;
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
    const Eigen::Index beta = ScalingModel::index(s, ScalingModel::kBeta);
    const double shift = parameters_(beta) - model_.series()[s].beta;
    const auto& [cross, own] = block.first_noise;
    const Eigen::VectorXd weighted = block.total.matrixU().solve(block.residuals);
    const Eigen::VectorXd predicted = (cross + shift * own).transpose() * weighted;
    const double rest = weighted.dot(own * weighted) - predicted.dot(block.total.solve(predicted));
    curvature(beta, beta) = std::max(rest, 0.0) * std::pow(model_.prior_width()(beta), 2);
    share += curvature(beta, beta) * curvature_.solve(Eigen::VectorXd::Unit(count, beta))(beta);
  }
  return curvature * kLargestShare / std::max(share, kLargestShare);
}

// The gradient of chi^2 scatters as `curvature_` says, and moves the minimum as the true one does.
Fitted Solution::estimate(double value, const Eigen::VectorXd& gradient) const {
  const Eigen::VectorXd scaled = gradient.cwiseProduct(model_.prior_width());
  const Eigen::VectorXd response = true_curvature_.solve(scaled);
  const double total = (curvature_.matrixU() * response).squaredNorm();
  double statistical = 0;
  for (const Block& block : blocks_) {
    const Eigen::VectorXd gain = block.total.matrixU().solve(block.jacobian * response);
    statistical += gain.dot(block.noise * gain);
  }
  statistical = std::min(statistical, total);
  return {value, std::sqrt(statistical), std::sqrt(total - statistical), std::sqrt(total)};
}

Fitted Solution::estimate(Eigen::Index parameter) const {
  return estimate(parameters_(parameter), Eigen::VectorXd::Unit(parameters_.size(), parameter));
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
  for (const Block& block : blocks_) {
    const Eigen::VectorXd weighted = block.total.matrixU().solve(block.residuals);
    const Eigen::MatrixXd gain =
        curvature_.matrixL().solve(block.total.matrixU().solve(block.jacobian).transpose());
    quality.chi2 += weighted.dot(block.noise * weighted);
    quality.dof +=
        block.total.solve(block.noise).trace() - (gain * block.noise).cwiseProduct(gain).sum();
    rows += static_cast<double>(block.residuals.size());
  }
  quality.chance = std::isfinite(log_evidence_)
                       ? std::min(chance_of(quality.chi2, quality.dof), chance_of(chi2_, rows))
                       : 0;
  return quality;
}

// One more column of the linear problem, ln L on the rows of that slope, solved by elimination.
Solution::Freed Solution::free_exponent(std::size_t quantity) const {
  Eigen::VectorXd overlap = Eigen::VectorXd::Zero(parameters_.size());
  double precision = 0;
  double force = 0;
  for (std::size_t s = 0; s < blocks_.size(); ++s) {
    const Block& block = blocks_[s];
    Eigen::VectorXd column(block.residuals.size());
    std::ranges::transform(model_.rows(s), column.begin(), [&](const ScalingModel::Row& row) {
      return row.quantity == quantity ? std::log(row.data->size) : 0;
    });
    column = block.total.matrixL().solve(column);
    overlap += block.jacobian.transpose() * column;
    precision += column.squaredNorm();
    force += column.dot(block.residuals);
  }
  const Eigen::VectorXd followed = curvature_.solve(overlap);
  precision = std::max(precision - overlap.dot(followed), 1.0);
  return {followed(ScalingModel::kThermal) * model_.prior_width()(ScalingModel::kThermal),
          force / precision, 1 / std::sqrt(precision)};
}

}  // namespace fixscale
