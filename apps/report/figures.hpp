#pragma once

#include <map>
#include <optional>
#include <vector>

#include "coupling/crossing.hpp"
#include "fixscale/study.hpp"
#include "report/plot.hpp"

namespace fixscale {

/// What the report keeps of a series as its points stream by.
struct SeriesDigest {
  void add(const PointResults& point);

  /// Of each size, the point with the smallest error at fixed coupling.
  std::map<int, PointResults> best;
  bool in_kelvin = false;
  std::string control;  ///< As in `Series`.
  CurveSet curves;
  CurveSet plain_curves;
};

/// The energy, the magnetisation and the like against the temperature.
std::vector<Plot> thermal_plots(const SeriesDigest& digest);
Plot gain_plot(const SeriesDigest& digest);
/// The couplings against beta and, given nu and beta_c, their data collapse.
std::vector<Plot> crossing_plots(const SeriesDigest& digest, const std::optional<Fitted>& nu,
                                 const std::optional<Fitted>& beta_c);
/// Each quantity against L with the fit, then all residuals.
std::vector<Plot> fit_plots(const JointFit& fit);
/// Nu and eta against the smallest size, with the published values.
std::vector<Plot> min_size_plots(const JointFit& fit);
Plot binning_plot(const SeriesDigest& digest);
/// The acceptance, the round trips and the drift of a series' ladders.
std::vector<Plot> ladder_plots(const Status& status, std::size_t series);

}  // namespace fixscale
