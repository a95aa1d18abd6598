#pragma once

#include "schedule/job.hpp"

namespace fixscale {

/// Chooses the rungs of the job's new ladders, as far as it gets before the job has to stop. They
/// depend on the points alone, so all shards find the same. Throws InputError if they are too many.
void choose_rungs(Job& job);

}  // namespace fixscale
