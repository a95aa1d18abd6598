#pragma once

#include <cstdint>
#include <string>

#include "fit/corrections.hpp"

namespace fixscale {

/// All results of a fit, and their covariance in named parts.
class Budget {
 public:
  /// The exponents come first. Then each series has its beta_c and its amplitude, and each quantity
  /// its constant.
  enum Exponent : std::uint8_t { kNu, kEta, kGamma, kBeta, kAlpha, kExponents };
  [[nodiscard]] static Eigen::Index beta_c(std::size_t series) {
    return kExponents + 2 * static_cast<Eigen::Index>(series);
  }
  [[nodiscard]] static Eigen::Index amplitude(std::size_t series) { return beta_c(series) + 1; }
  [[nodiscard]] Eigen::Index constant(std::size_t quantity) const {
    return beta_c(series_) + static_cast<Eigen::Index>(quantity);
  }

  /// With the parts that one fit has: those of the noise, of its terms and of omega.
  explicit Budget(const PowerFit& fit);

  [[nodiscard]] const Eigen::VectorXd& values() const { return values_; }
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::ArrayXd variances() const { return covariance().diagonal(); }
  [[nodiscard]] Fitted operator[](Eigen::Index result) const;
  /// A weighted sum of the results.
  [[nodiscard]] Fitted combined(const Eigen::VectorXd& weights) const;
  /// Those that are not zero.
  [[nodiscard]] ErrorParts parts(Eigen::Index result) const;

  void add(const std::string& part, const Eigen::MatrixXd& covariance);
  /// Adds the positive variances, as one shift in the direction from the values to `other`.
  void add_shift(const std::string& part, const Eigen::ArrayXd& variances,
                 const Eigen::VectorXd& other);

 private:
  std::size_t series_;
  Eigen::VectorXd values_;
  Named<Eigen::MatrixXd> parts_;  ///< The statistical one comes first.
};

/// Adds to the systematic error.
Fitted with_more_error(Fitted fitted, double variance);
/// From a logarithm to the quantity itself, over L^power.
FittedValue over_power(FittedValue logarithm, double power, std::string divisor);
/// Of 1/x, from that of x.
Fitted inverse(const Fitted& fitted);

}  // namespace fixscale
