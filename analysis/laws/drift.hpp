#pragma once

#include <vector>

#include "laws/law.hpp"

namespace fixscale {

// At beta_c a coupling changes only slowly with L, whatever the transition is, while any distance
// from beta_c grows as L^(1/nu), or as the volume. So
//
//   coupling = R* + terms that decay as powers of L + a smooth function of ln L
//
// locates beta_c without any exponent. The last part holds a crossover, or logarithms.

/// The sizes of those parts, at the smallest L.
struct Drift {
  double decaying = 0;
  double wandering = 0;  ///< Per factor of e in L.
  double fading = 0;     ///< Where there is a limit, the smooth function falls as L to this power.
};

/// The covariance that they give to a quantity at those sizes.
Eigen::MatrixXd drift_covariance(const Drift& drift, const Eigen::ArrayXd& sizes, int dim);

/// For one series of one coupling.
class DriftLaw : public Law {
 public:
  static constexpr Eigen::Index kLimit = 0;  ///< R*

  DriftLaw(const std::vector<ScalingSeries>& series, const Drift& drift);

  [[nodiscard]] Eigen::MatrixXd further_terms(std::size_t series) const override;

 private:
  [[nodiscard]] std::vector<Dual> predict(std::size_t series, const SizeData& data,
                                          std::span<const Dual> parameters) const override;

  Drift drift_;
};

}  // namespace fixscale
