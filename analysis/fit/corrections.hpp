#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fit/solution.hpp"
#include "laws/continuous.hpp"

namespace fixscale {

// How large the corrections to scaling are. The data of each series measure that, and no model
// lends its sizes to another.

class PowerFit : public Solution {
 public:
  PowerFit(const std::vector<ScalingSeries>& series, Ansatz ansatz, const Solution* start = nullptr)
      : Solution(std::make_shared<const PowerLaw>(series, std::move(ansatz)), start) {}

  [[nodiscard]] const PowerLaw& law() const {
    return static_cast<const PowerLaw&>(Solution::law());
  }
  [[nodiscard]] const Ansatz& ansatz() const { return law().ansatz(); }
};

/// What a fit takes from the class and the options.
struct Assumptions {
  bool leading = true;  ///< False leaves out L^-omega.
  double omega = 1;
  double omega_error = 0;
  std::vector<double> further = {};  ///< The exponents of further irrelevant fields.
  int min_size = 0;
  bool frees_omega = false;  ///< In the last fit. The terms are measured with it as given.
  std::optional<Published> held = {};  ///< The exponents, if they are not fitted.
};
/// Empty if omega is unknown.
std::optional<Assumptions> assumptions_of(const FitOptions& options);

struct MeasuredFit {
  /// With the sizes of the terms that the data prefer. It tells whether the law fits.
  PowerFit tight;
  /// With larger ones, since the exponents absorb a part of the true terms. It gives the results.
  PowerFit fit;
  std::vector<double> lengths;  ///< By series: each order of the terms is about this over L.
  bool calibrated = false;      ///< Several series fix g well enough to tell omega.
  bool slow = false;
  double largest_term = 0;  ///< That of L^-2 at the smallest size, in natural units.
};
/// Empty if the search fails.
std::optional<MeasuredFit> measure_corrections(const std::vector<ScalingSeries>& series,
                                               const Assumptions& assumptions);

/// A quicker fit, which is enough to locate beta_c.
PowerFit locating_fit(const std::vector<ScalingSeries>& series, const FitOptions& options);

/// The size from which a series with that length shows how its corrections decay.
double convincing_size(double length);

}  // namespace fixscale
