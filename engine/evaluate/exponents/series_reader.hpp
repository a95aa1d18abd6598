#pragma once

#include <set>

#include "evaluate/point_data.hpp"
#include "reweight/scaling_data.hpp"

namespace fixscale {

/// How quickly the chains of a point forget.
struct Pace {
  std::size_t index = 0;  ///< Of the series' places.
  double tau = 0;         ///< The longest autocorrelation time, in updates.
  double samples = 0;     ///< Independent ones.
  double cpu_seconds = 0;
  bool mixes = true;
  bool keeps_phases = false;
};

/// One series, reweighted to its critical point for the global fit.
struct CriticalSeries {
  ScalingSeries data;
  Warnings warnings;  ///< About the points that count, and the sizes that are left out.
  bool lost_chains = false;
  /// The sizes that need more data before they count, or before their errors can be trusted.
  std::set<int> unripe;
  bool refused = false;   ///< A warning says why it has no sizes; more of them would not help.
  double beta_error = 0;  ///< The error of beta_c in a first fit; 0 without one.
  std::vector<Pace> paces = {};
};

inline Warning no_coupling() {
  return {"unmeasured",
          "the fit needs a coupling such as U4, or an order parameter, and the data give none; "
          "ingest the magnetisation, "
          "or declare a --coupling or an --observable"};
}

inline Warning one_run_for_each_size() {
  return {"correlated",
          "the points of each size come from one run, so their errors are enlarged to cover any "
          "correlation"};
}

/// Locates beta_c by rough fits, and gathers the wanted points that reach it. Only a few points are
/// in memory at a time, unless the series is small. `second` asks for the colder transition of a
/// clock.
CriticalSeries read_critical(const SeriesPoints& series, const PointLoader& load,
                             const Query& query, const FitOptions& options, bool second = false);
/// What `read_critical` does for data without derivatives: their slopes come from several beta.
CriticalSeries read_critical_means(const SeriesPoints& series, const PointLoader& load,
                                   const Query& query, const FitOptions& options);

}  // namespace fixscale
