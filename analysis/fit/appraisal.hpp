#pragma once

#include <optional>
#include <vector>

#include "fit/budget.hpp"

namespace fixscale {

/// The fit under one value of omega, with every check that adds to its errors.
struct Appraisal {
  MeasuredFit measured;
  Budget budget;
  Warnings warnings = {};
  bool fits = true;  ///< From some smallest size, chi^2 and the terms are acceptable.
  bool crossover = false;
  bool predicts = true;  ///< The smaller sizes foresee the larger ones.
};

/// `min_sizes` are those from which the fit may start, in rising order. Empty if no fit succeeds.
std::optional<Appraisal> appraise(const std::vector<ScalingSeries>& series, Assumptions assumptions,
                                  const std::vector<int>& min_sizes);

/// The same ansatz on other sizes.
PowerFit refit(const PowerFit& fit, Law::Range range);

/// The odds of `one` against the most probable, or 0 if it needs more sizes left out.
double relative_evidence(const Appraisal& one, const Appraisal& best);

/// Enlarges the errors of `own` so that none of the others has larger ones. The distance between
/// their values counts too, as far as the data allow the other omega.
void cover_other_omegas(Appraisal& own, std::span<const Appraisal> others);

struct FreeOmega {
  Fitted omega;
  bool has_peak = true;  ///< Whether the evidence has one. If not, omega is not determined.
};
/// The omega that the data prefer, in a fit that has assumed one.
std::optional<FreeOmega> free_omega(const PowerFit& fit);

}  // namespace fixscale
