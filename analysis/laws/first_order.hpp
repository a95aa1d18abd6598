#pragma once

#include <optional>

#include "reweight/scaling_data.hpp"

namespace fixscale {

/// At a first-order transition the slopes grow as the volume. From this share of the dimension on,
/// their power counts as that. A tricritical point in two dimensions has 0.9.
inline constexpr double kFirstOrderShare = 0.93;

/// Where the first coupling of the largest size crosses that of a smaller one. The systematic error
/// is the distance from the crossing of the next smaller pair. Empty unless there are two such
/// pairs.
std::optional<Fitted> last_crossing(const ScalingSeries& series);

}  // namespace fixscale
