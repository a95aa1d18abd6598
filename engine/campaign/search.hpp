#pragma once

#include "campaign/campaign.hpp"

namespace fixscale {

/// Gives the points that wait for --beta auto the crossing of ever larger sizes. The short runs are
/// stored, so a later call goes on with them. False if the campaign had to stop first. If nothing
/// crosses, it takes those points out of the study and throws InputError.
bool search_for_betas(Campaign& campaign);

}  // namespace fixscale
