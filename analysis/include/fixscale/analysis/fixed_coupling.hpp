#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/expansion.hpp"
#include "fixscale/analysis/results.hpp"

namespace fixscale {

/// An observable at the beta where a combination of couplings meets its target.
struct FixedSolution {
  enum class Status : std::uint8_t {
    solved,
    unmeasured,    ///< The observable or a coupling has no value or no beta-derivative.
    flat,          ///< The combination's slope is too uncertain to determine beta_f.
    out_of_reach,  ///< beta_f is too far from the simulated beta.
  };
  Status status = Status::unmeasured;
  Samples value;
  Samples shift;                        ///< beta_f - simulated beta
  std::optional<double> central_shift;  ///< Also out of reach, if it could be located.
  bool truncation_matters = false;      ///< The requested order is too low for this error.
};

/// Solves for beta_f in every jackknife sample.
FixedSolution solve_fixed(const Expansion& expansion, const std::string& observable,
                          const Combination& combination, std::optional<int> order);

/// The lambda that minimises var(O - lambda.R) under lambda.R' = O'. `covariance` is that of the
/// R, `cross` is cov(O, R). Couplings may be linearly dependent.
Eigen::VectorXd optimal_lambda(const Eigen::MatrixXd& covariance, const Eigen::VectorXd& cross,
                               const Eigen::VectorXd& slopes, double observable_slope);

/// The pseudo-inverse, if some of the quantities are linearly dependent.
Eigen::MatrixXd invert_covariance(const Eigen::MatrixXd& covariance);

/// Each block's leverage in a linear fit to the columns of `deviations`. The block's residual
/// would be 1/(1 - leverage) times larger if the fit had not seen it.
Eigen::ArrayXd leverages(const Eigen::MatrixXd& deviations, const Jackknife& jackknife);

}  // namespace fixscale
