#pragma once

#include <optional>
#include <vector>

#include "reweight/scaling_data.hpp"

namespace fixscale {

/// At a first-order transition the slopes grow as the volume. From this share of the dimension on,
/// their power counts as that. A tricritical point in two dimensions has 0.9.
inline constexpr double kFirstOrderShare = 0.93;

/// Where a coupling of the largest size crosses that of a smaller one. The systematic error is the
/// distance from the crossing of the next smaller pair. Empty unless there are two such pairs.
std::optional<Fitted> last_crossing(const ScalingSeries& series, Eigen::Index entry = 0);

/// Those of all couplings that have one, but for the auxiliary ones.
std::vector<Fitted> last_crossings(const ScalingSeries& series);

/// Their middle, with an error that covers each. Empty unless there are several, all within the
/// reach of the largest size.
std::optional<Fitted> common_crossing(const ScalingSeries& series);

}  // namespace fixscale
