#pragma once

#include <vector>

#include "fit/curves/collapse.hpp"
#include "fixscale/analysis/exponents.hpp"

namespace fixscale {

struct CriticalWindow {
  ScalingSeries series;  ///< For `GlobalFit`; without sizes if beta_c was not found.
  Window window;         ///< Its width is 0 in that case.
  Warnings warnings;
};

/// Finds beta_c in data without derivatives, and collapses them around it. `series` gives the names
/// and the quantities, of which the first is a coupling. The points are ordered by size and beta.
/// Their covariances have been multiplied by `caution`.
CriticalWindow find_critical_window(const ScalingSeries& series, std::vector<MeanPoint> points,
                                    const FitOptions& options, double caution = 1);

}  // namespace fixscale
