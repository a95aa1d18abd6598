#include "fixscale/analysis/fixed_coupling.hpp"

#include <Eigen/QR>
#include <cmath>

namespace fixscale {
namespace {

using Status = FixedSolution::Status;

// beta_f is a ratio with the slope below; its error is honest only if the slope is well known.
constexpr double kSlopeInErrors = 4;
constexpr double kLargestLeverage = 0.99;
constexpr double kRankThreshold = 1e-10;
constexpr double kCutInErrors = 0.5;

/// The root of `mismatch` in every sample, by Newton's method from `start`. The slope must keep
/// its sign, so that this is the first root on the way from the simulated beta.
std::optional<Samples> find_root(const Taylor& mismatch, double start, double spread) {
  const Taylor slope = mismatch.derivative();
  const double direction = slope.at(0)(0);
  const double longest_step = 0.5 / spread;
  Samples shift = Samples::Constant(mismatch.samples(), start);
  for (int iteration = 0; iteration < 40; ++iteration) {
    const Samples slopes = slope.at(shift);
    const Samples step = mismatch.at(shift) / slopes;
    if (!step.allFinite() || !(slopes * direction > 0).all()) return std::nullopt;
    shift -= step.min(longest_step).max(-longest_step);
    if (step.abs().maxCoeff() * spread < 1e-9) return shift;
    if (std::abs(shift(0)) * spread > 2 * kMaxDistance) return std::nullopt;
  }
  return std::nullopt;
}

/// The full data's result with the `dropped` highest orders of both series left out.
double value_without(int dropped, const Taylor& observable, const Taylor& mismatch, double start,
                     double spread) {
  const auto shift =
      find_root(mismatch.central().truncated(mismatch.order() - dropped), start, spread);
  if (!shift) return HUGE_VAL;
  return observable.central().truncated(observable.order() - dropped).at(*shift)(0);
}

/// Solves on the correlation matrix, where a rank-revealing decomposition can tell a dependent
/// coupling from one with small fluctuations.
Eigen::MatrixXd solve_covariance(const Eigen::MatrixXd& covariance, const Eigen::MatrixXd& right) {
  const Eigen::ArrayXd errors = covariance.diagonal().array().sqrt();
  const Eigen::VectorXd scale = (errors > 0).select(errors.inverse(), 0);
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> decomposition;
  decomposition.setThreshold(kRankThreshold);
  decomposition.compute(scale.asDiagonal() * covariance * scale.asDiagonal());
  return scale.asDiagonal() * decomposition.solve(Eigen::MatrixXd(scale.asDiagonal() * right));
}

}  // namespace

FixedSolution solve_fixed(const Expansion& expansion, const std::string& observable,
                          const Combination& combination, std::optional<int> order) {
  const Jackknife& jackknife = expansion.jackknife();
  const Taylor& full = expansion[observable];
  Taylor mismatch = Taylor::constant(full.samples(), -combination.target);
  for (const auto& [name, weight] : combination.lambda) {
    mismatch = mismatch + weight * expansion[name];
  }

  FixedSolution solution;
  if (std::min(full.order(), mismatch.order()) < 1 || !full.coefficients().allFinite() ||
      !mismatch.coefficients().allFinite()) {
    return solution;
  }
  const double spread = expansion.spread();
  const auto is_steep = [&](const Samples& slope) {
    return std::abs(slope(0)) > kSlopeInErrors * jackknife.error(slope);
  };
  solution.status = Status::flat;
  if (spread == 0 || !is_steep(mismatch.coefficients().col(1))) return solution;

  solution.status = Status::out_of_reach;
  if (combination.direction * mismatch.coefficients()(0, 1) < 0) return solution;
  const auto central = find_root(mismatch.central(), 0, spread);
  if (central) solution.central_shift = (*central)(0);
  const int kept = order.value_or(Taylor::kMaxOrder);
  const auto shift =
      find_root(mismatch.truncated(kept), solution.central_shift.value_or(0), spread);
  if (!shift || std::abs((*shift)(0)) * spread > kMaxDistance) return solution;
  if (!is_steep(mismatch.truncated(kept).derivative().at(*shift))) {
    solution.status = Status::flat;
    return solution;
  }
  solution.shift = *shift;
  solution.value = full.truncated(kept).at(*shift);
  const double value = solution.value(0);
  const double error = std::max(jackknife.error(solution.value), 1e-9 * std::abs(value));
  const auto without = [&](int dropped) {
    return value_without(dropped, full, mismatch, (*shift)(0), spread);
  };
  if (order) {
    // An order that is asked for defines the result, however far it is from the whole series.
    solution.truncation_matters = !(std::abs(value - without(0)) <= kCutInErrors * error);
  } else if (!within_reach(std::abs((*shift)(0)) * spread, value - without(1),
                           without(1) - without(2), error)) {
    return solution;
  }
  solution.status = Status::solved;
  return solution;
}

// Parisen Toldin (2011), optimal coefficients.
Eigen::VectorXd optimal_lambda(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& cross,
                               const Eigen::VectorXd& slopes, double observable_slope) {
  Eigen::MatrixXd right(cross.size(), 2);
  right << cross, slopes;
  const Eigen::MatrixXd solved = solve_covariance(covariance, right);
  const double multiplier =
      (slopes.dot(solved.col(0)) - observable_slope) / slopes.dot(solved.col(1));
  return solved.col(0) - multiplier * solved.col(1);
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
