#pragma once

#include "schedule/job.hpp"

namespace fixscale {

/// Evaluates the study as `query` would. Marks the job's points that have reached their precision,
/// and raises the quotas of the others. False if the job had to stop first.
bool review_precision(Job& job, Observer& observer);

}  // namespace fixscale
