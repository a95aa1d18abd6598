#pragma once

#include <optional>

#include "campaign/campaign.hpp"
#include "evaluate/snapshots.hpp"

// The stored chains of a call's points, before and after its work.

namespace fixscale {

/// Reads the chains into the tallies and the snapshots. A point whose states the model can no
/// longer load retires its chains. False if the campaign had to stop first.
bool take_stock(Campaign& campaign, std::optional<Snapshots>& snapshots);

/// Packs the points of a sweep that no pass has packed, since their chains were on several ranks,
/// or had ended before.
void pack_leftovers(const Campaign& campaign);

}  // namespace fixscale
