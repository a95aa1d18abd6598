#pragma once

#include <Eigen/Cholesky>
#include <cmath>
#include <memory>
#include <vector>

#include "fixscale/analysis/exponents.hpp"
#include "laws/law.hpp"

namespace fixscale {

/// A law with a less likely chi^2 does not fit.
inline constexpr double kSmallestChance = 1e-4;

/// Infinite if the factorisation failed.
double log_determinant(const Eigen::LLT<Eigen::MatrixXd>& cholesky);

/// The generalised least-squares fit of a law, with its priors.
class Solution {
 public:
  /// `start` is a solution with the same parameters.
  explicit Solution(std::shared_ptr<const Law> law, const Solution* start = nullptr);

  [[nodiscard]] const Law& law() const { return *law_; }
  [[nodiscard]] const Eigen::VectorXd& parameters() const { return parameters_; }
  /// The logarithm of the probability of the data under this law, up to a constant. It is
  /// minus infinity if the fit failed.
  [[nodiscard]] double log_evidence() const { return log_evidence_; }
  /// What the search minimises: the whole chi^2, of the data and the priors.
  [[nodiscard]] double minimum() const { return chi2_; }
  /// The length in errors of the step at which the search gave up; 0 if it arrived.
  [[nodiscard]] double distance_left() const { return distance_left_; }

  /// How functions of the parameters follow what is uncertain. Each has a column.
  struct Response {
    Eigen::MatrixXd to_priors;             ///< To each prior's mean, in units of its width.
    std::vector<Eigen::MatrixXd> to_rows;  ///< To the data, by series.
    Eigen::MatrixXd statistical;           ///< The covariance that the data's noise causes.
    Eigen::MatrixXd total;
  };
  [[nodiscard]] Response response(const Eigen::MatrixXd& gradients) const;
  [[nodiscard]] Fitted estimate(Eigen::Index parameter) const;

  struct Quality {
    double chi2 = 0;    ///< Of the data against the law with all its terms.
    double dof = 0;     ///< The mean of that, if the law holds.
    double chance = 0;  ///< The smaller of that of `chi2`, and that of the terms' sizes.
  };
  [[nodiscard]] Quality quality() const;
  /// The covariance of a series' rows, reweighted to beta_c.
  [[nodiscard]] const Eigen::MatrixXd& noise(std::size_t series) const {
    return blocks_[series].noise;
  }
  /// Data less law with all its terms, for each row of the series.
  [[nodiscard]] Eigen::VectorXd misfit(std::size_t series) const;

  /// What would change if one quantity had a power of L of its own.
  struct Freed {
    double weight;  ///< The share of a change in its exponent that the common one follows.
    double shift;   ///< Its exponent less that of the others.
    double error;
  };
  [[nodiscard]] Freed free_exponent(std::size_t quantity, Eigen::Index common) const;

 private:
  /// The rows of one series. Jacobians are by its `columns`, in units of their priors' widths.
  struct Block {
    std::vector<Eigen::Index> columns;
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

  std::shared_ptr<const Law> law_;
  std::vector<Block> blocks_;
  Eigen::VectorXd parameters_;
  Eigen::LLT<Eigen::MatrixXd> curvature_;        ///< From the Jacobians.
  Eigen::LDLT<Eigen::MatrixXd> true_curvature_;  ///< Less the false one.
  double chi2_ = 0;
  double distance_left_ = 0;
  double log_evidence_ = -HUGE_VAL;
};

}  // namespace fixscale
