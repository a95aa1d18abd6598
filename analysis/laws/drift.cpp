#include "laws/drift.hpp"

#include <cmath>

namespace fixscale {

// The smooth function is a random walk of its slope, which forgets that over a factor of e^2 in L:
// Matern's covariance of order 3/2.
Eigen::MatrixXd drift_covariance(const Drift& drift, const Eigen::ArrayXd& sizes, int dim) {
  constexpr double kMemory = 2;
  const Eigen::ArrayXd logs = (sizes / sizes.minCoeff()).log();
  Eigen::MatrixXd covariance =
      Eigen::MatrixXd::NullaryExpr(logs.size(), logs.size(), [&](Eigen::Index i, Eigen::Index j) {
        const double distance = std::abs(logs(i) - logs(j)) / kMemory;
        return std::pow(drift.wandering * kMemory, 2) * (1 + distance) *
               std::exp(-distance - drift.fading * (logs(i) + logs(j)));
      });
  for (const double power : {1.0, 1.0 * dim, 2.0 * dim}) {
    const Eigen::VectorXd term = drift.decaying * (-power * logs).exp();
    covariance += term * term.transpose();
  }
  return covariance;
}

DriftLaw::DriftLaw(const std::vector<ScalingSeries>& series, const Drift& drift)
    : Law(series, {}), drift_(drift) {
  lay_out(1, 1);
  const double last = series[0].sizes.back().value(0);
  set_prior(kLimit, last, 10 * (std::abs(last) + quantities()[0].unit));
}

Eigen::MatrixXd DriftLaw::further_terms(std::size_t s) const {
  Eigen::ArrayXd sizes(rows(s).size());
  std::ranges::transform(rows(s), sizes.begin(), [](const Row& row) { return row.data->size; });
  return drift_covariance(drift_, sizes, series()[s].dim);
}

std::vector<Dual> DriftLaw::predict(std::size_t /*series*/, const SizeData& /*data*/,
                                    std::span<const Dual> parameters) const {
  return {parameters[kLimit]};
}

}  // namespace fixscale
