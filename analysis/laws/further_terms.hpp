#pragma once

#include <cstdint>
#include <span>

#include "laws/law.hpp"

namespace fixscale {

/// A power L^-exponent with an unknown amplitude in each quantity of a series. The amplitudes have
/// Gaussian priors, and so the term enters as a covariance between the sizes.
struct Term {
  enum class Origin : std::uint8_t {
    fast,      ///< The lattice, and the irrelevant fields of every class.
    slow,      ///< Decays more slowly than those.
    boundary,  ///< The surface of an open system.
    shape,     ///< The shape changes with beta, which adds a constant to each slope.
    growing,   ///< A relevant field.
  };
  double exponent = 0;
  double size = 0;  ///< The prior's width, in each quantity's natural unit.
  Origin origin = Origin::fast;
};

/// How such terms act on the rows of one series.
class FurtherTerms {
 public:
  FurtherTerms(const Law& law, std::size_t series);

  [[nodiscard]] Eigen::MatrixXd covariance(std::span<const Term> terms) const;

 private:
  Eigen::ArrayXd log_sizes_;
  Eigen::ArrayXd log_growths_;  ///< Of L since the first size that has the row's quantity.
  Eigen::MatrixXd pattern_;     ///< The covariance of a term that is 1 at every size.
  Eigen::MatrixXd shape_pattern_;
};

}  // namespace fixscale
