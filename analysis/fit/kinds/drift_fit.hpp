#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "laws/drift.hpp"

namespace fixscale {

/// A result under one size of the drift.
struct DriftTrial {
  std::vector<Fitted> results;
  double log_evidence = 0;
};

/// The mean of the results over all sizes of the drift, in units of `unit`, by their evidence.
/// Their scatter adds to the systematic errors. Empty if no trial succeeds.
std::vector<Fitted> average_over_drifts(double unit, double fading,
                                        const std::function<DriftTrial(const Drift&)>& trial);

struct DriftFit {
  Fitted beta_c;
  Fitted limit;  ///< Of the coupling, as L grows.
  std::string coupling;
  std::vector<FittedValue> values;

  /// Gives the fit of one series this beta_c.
  void write_to(Exponents& exponents) const;
};

/// From one coupling. Empty unless it has three sizes, whose slopes grow and which locate beta_c
/// within their reach.
std::optional<DriftFit> fit_drift(const ScalingSeries& series, Eigen::Index entry,
                                  double fading = 0);
/// From the coupling that does it best. The error grows if the others disagree. Where phases
/// may coexist, Rxi is left out: it then grows with L at beta_c, and is steady a little below it.
std::optional<DriftFit> fit_best_drift(const ScalingSeries& series, bool may_coexist);

}  // namespace fixscale
