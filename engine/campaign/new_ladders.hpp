#pragma once

#include "campaign/campaign.hpp"

namespace fixscale {

/// Chooses the rungs of new ladders, as far as it gets before the campaign has to stop. They depend
/// on the points alone, so all shards find the same. Throws InputError if they are too many.
void choose_rungs(Campaign& campaign);

}  // namespace fixscale
