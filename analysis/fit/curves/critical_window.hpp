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

struct PointErrors {
  double caution = 1;         ///< The covariances have been multiplied by it.
  bool from_scatter = false;  ///< Then only their ratios count.
};

/// Finds beta_c in data without derivatives, and collapses them around it. `series` gives the names
/// and the quantities. The points are ordered by size and beta.
CriticalWindow find_critical_window(const ScalingSeries& series, std::vector<MeanPoint> points,
                                    const FitOptions& options, const PointErrors& errors = {});

}  // namespace fixscale
