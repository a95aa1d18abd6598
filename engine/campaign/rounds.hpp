#pragma once

#include "campaign/campaign.hpp"
#include "evaluate/snapshots.hpp"

namespace fixscale {

/// As many as the campaign's reviews and reports can use. Empty if it has neither.
std::optional<Snapshots> snapshots_for(const Campaign& campaign);

/// Runs rounds and reviews in turn, until the campaign must stop or every goal but time is met.
/// Returns whether they are.
bool work_in_rounds(Campaign& campaign, std::optional<Snapshots>& snapshots);

}  // namespace fixscale
