#pragma once

#include "campaign/campaign.hpp"

namespace fixscale {

/// Gives the points that wait for --beta auto their beta. False if the campaign had to stop first.
/// A series in which nothing crosses loses those points. If it is the only one, that throws
/// InputError.
bool search_for_betas(Campaign& campaign);

}  // namespace fixscale
