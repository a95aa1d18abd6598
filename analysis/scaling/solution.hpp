#pragma once

#include <Eigen/Cholesky>
#include <cmath>
#include <vector>

#include "fixscale/analysis/exponents.hpp"
#include "scaling/ansatz.hpp"

namespace fixscale {

/// The generalised least-squares fit of one ansatz, with its priors.
class Solution {
 public:
  /// `start` is a solution on the same series.
  Solution(const std::vector<ScalingSeries>& series, Ansatz ansatz,
           const Solution* start = nullptr);

  [[nodiscard]] const ScalingModel& model() const { return model_; }
  [[nodiscard]] const Ansatz& ansatz() const { return model_.ansatz(); }
  [[nodiscard]] const Eigen::VectorXd& parameters() const { return parameters_; }
  /// The logarithm of the probability of the data under this ansatz, up to a constant. It is
  /// minus infinity if the fit failed.
  [[nodiscard]] double log_evidence() const { return log_evidence_; }
  /// What the search minimises: the whole chi^2, of the data and the priors.
  [[nodiscard]] double minimum() const { return chi2_; }
  /// The length in errors of the step at which the search gave up; 0 if it arrived.
  [[nodiscard]] double distance_left() const { return distance_left_; }

  /// A function of the parameters, from its value and gradient. The statistical error is what the
  /// noise of the data causes, and the systematic one what the priors leave open.
  [[nodiscard]] Fitted estimate(double value, const Eigen::VectorXd& gradient) const;
  [[nodiscard]] Fitted estimate(Eigen::Index parameter) const;

  struct Quality {
    double chi2 = 0;    ///< Of the data against the ansatz with all its terms.
    double dof = 0;     ///< The mean of that, if the ansatz holds.
    double chance = 0;  ///< The smaller of that of `chi2`, and that of the terms' sizes.
  };
  [[nodiscard]] Quality quality() const;
  /// Data less ansatz with all its terms, for each row of the series.
  [[nodiscard]] Eigen::VectorXd misfit(std::size_t series) const;

  /// What would change if one slope had an exponent of its own.
  struct Freed {
    double weight;  ///< The share of a change in its exponent that the common one follows.
    double shift;   ///< Its exponent less that of the others.
    double error;
  };
  [[nodiscard]] Freed free_exponent(std::size_t quantity) const;

 private:
  /// The rows of one series. Jacobians are by the parameters in units of their priors' widths.
  struct Block {
    Eigen::MatrixXd reference_noise;
    DerivativeNoise first_noise;
    Eigen::MatrixXd further_terms;
    Eigen::MatrixXd noise;              ///< Of the rows, reweighted to beta_c.
    Eigen::LLT<Eigen::MatrixXd> total;  ///< With the further terms.
    Eigen::VectorXd residuals;          ///< This and the next are whitened by `total`.
    Eigen::MatrixXd jacobian;

    /// Also renews `total`.
    void set_noise(Eigen::MatrixXd covariance);
  };

  /// Fills the blocks, and returns chi^2 with the priors.
  double linearise(const Eigen::VectorXd& scaled);
  void minimise(Eigen::VectorXd scaled);
  [[nodiscard]] Eigen::MatrixXd false_curvature() const;

  ScalingModel model_;
  std::vector<Block> blocks_;
  Eigen::VectorXd parameters_;
  Eigen::LLT<Eigen::MatrixXd> curvature_;        ///< From the Jacobians.
  Eigen::LDLT<Eigen::MatrixXd> true_curvature_;  ///< Less the false one.
  double chi2_ = 0;
  double distance_left_ = 0;
  double log_evidence_ = -HUGE_VAL;
};

}  // namespace fixscale
