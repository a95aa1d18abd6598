#pragma once

#include <array>
#include <functional>
#include <optional>

#include "campaign/campaign.hpp"

namespace fixscale {

struct SearchResult {
  std::optional<double> beta;   ///< Empty if nothing crosses, or if the campaign had to stop.
  std::array<double, 2> range;  ///< Where it has looked.
  bool met_barrier = false;     ///< Plain chains got stuck in their phases.
  /// Deletes the short runs that a fit cannot use. Until then a later call goes on with them.
  std::function<void()> tidy_up;
};

/// Follows the crossing of ever larger sizes for the series of a point, from a guess if there is
/// one. `second` asks for the colder transition of a clock.
SearchResult search_for_beta(Campaign& campaign, const PointEntry& waiting,
                             std::optional<double> guess, bool second = false);

}  // namespace fixscale
