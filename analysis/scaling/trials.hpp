#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "scaling/solution.hpp"

namespace fixscale {

// The rule for the systematic error: which ansatzes are fitted, and how they are weighed.

struct Weighted {
  Solution solution;
  double length = 0;
  bool unforeseen = false;
  double weight = 0;
};
/// The one with the most weight comes first. Empty if no fit succeeded.
using Trials = std::vector<Weighted>;

/// One cautious ansatz, which is enough to locate beta_c.
Solution rough_fit(const std::vector<ScalingSeries>& series, const FitOptions& options);

/// Every ansatz on the sizes from `options.min_size`, weighted by its evidence. Without
/// `options.omega`, the trials also range over omega.
Trials fit_trials(const std::vector<ScalingSeries>& series, const FitOptions& options);

struct FreeOmega {
  Fitted omega;
  bool has_peak = true;  ///< Whether the evidence has one. If not, the error lacks a part.
};
/// The omega that the data prefer, in a solution that has assumed one.
std::optional<FreeOmega> free_omega(const Solution& solution);

/// The weighted mean of an estimate. The scatter between the trials adds to its systematic error.
Fitted average(const Trials& trials, const std::function<Fitted(const Solution&)>& estimate);

/// Adds to the systematic error.
Fitted with_more_error(Fitted fitted, double variance);

Fitted nu_of(const Solution& solution);
Fitted eta_of(const Solution& solution);
/// From an estimate of 1/nu.
Fitted inverse(const Fitted& fitted);

}  // namespace fixscale
