#pragma once

#include <vector>

#include "coupling/analysis.hpp"
#include "evaluate/point_data.hpp"
#include "reweight/scaling_data.hpp"

// What the readers of series with and without derivatives have in common.

namespace fixscale {

/// What the fit knows of a series before it has read a point.
ScalingSeries blank_series(const SeriesPoints& series, const Query& query,
                           const FitOptions& options);

/// A point as the fit sees it.
struct FitPoint {
  Analysis analysis;
  Effort effort;
  Warnings warnings;  ///< With their place.
  LadderChains ladder_chains;
  bool is_spare = false;
  bool shares_run = false;
  std::vector<std::string> quantities = {};
  std::optional<PhaseGap> phases = {};
};

/// In measurements; 1/2 if none is known.
double longest_tau(const Results& outline);

FitPoint load_for_fit(const SeriesPoints& series, const PointLoader& load, const Query& query,
                      std::size_t index);

/// The wanted points of the sizes that are large enough. A warning names the other sizes.
std::vector<std::size_t> points_to_fit(const SeriesPoints& series, const Query& query,
                                       const FitOptions& options, Warnings& warnings);

/// Adds the first few warnings of one size to `all`.
void add_warnings_of_size(Warnings warnings, int size, Warnings& all);

Warning too_few_blocks(const Point& point);

}  // namespace fixscale
