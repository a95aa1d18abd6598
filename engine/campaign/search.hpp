#pragma once

#include <optional>

#include "campaign/campaign.hpp"

namespace fixscale {

/// Locates the critical point by the crossings of short runs in memory, from small sizes to about
/// half of `largest_size`. It reads neither the model's critical point nor its targets. Empty if
/// the campaign must stop first. Throws InputError if the couplings do not cross.
std::optional<double> find_critical_beta(const Campaign& campaign, const Series& series,
                                         int largest_size);

}  // namespace fixscale
