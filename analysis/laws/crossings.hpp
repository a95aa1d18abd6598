#pragma once

#include <optional>

#include "reweight/scaling_data.hpp"

// Estimates of beta_c that need no scaling law.

namespace fixscale {

/// Where a coupling of the largest size crosses that of a smaller one. The systematic error is the
/// distance from the crossing of the next smaller pair. Empty unless there are two such pairs.
std::optional<Fitted> last_crossing(const ScalingSeries& series, Eigen::Index entry = 0);

/// The last crossings of all couplings but the auxiliary ones.
struct CrossingRange {
  Fitted lowest;
  Fitted highest;
  Fitted roughest;
  int count = 0;
};
/// Empty if no coupling has one.
std::optional<CrossingRange> last_crossings(const ScalingSeries& series);

/// Their middle, with an error that covers each. Empty unless there are several, all within the
/// reach of the largest size.
std::optional<Fitted> common_crossing(const ScalingSeries& series);

}  // namespace fixscale
