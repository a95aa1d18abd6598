#pragma once

#include <map>
#include <vector>

#include "fixscale/analysis/crossing.hpp"
#include "fixscale/engine/fit.hpp"
#include "plot.hpp"

namespace fixscale {

/// What the report keeps of a series as its points stream by.
struct SeriesDigest {
  void add(const PointResults& point);

  /// Of each size, the point with the smallest error at fixed coupling.
  std::map<int, PointResults> best;
  CurveSet curves;
};

Plot gain_plot(const SeriesDigest& digest);
/// The couplings against beta and, given nu and beta_c, their data collapse.
std::vector<Plot> crossing_plots(const SeriesDigest& digest, const Exponents& exponents);
/// The data with the chosen fit, and the residuals.
std::vector<Plot> scan_plots(const Scan& scan, bool of_beta_f);
Plot binning_plot(const SeriesDigest& digest);

}  // namespace fixscale
