#pragma once

#include "plan/planning.hpp"
#include "schedule/monitor.hpp"

namespace fixscale {

/// Runs a study that plans itself: rounds of simulation, with a review before each. Returns false
/// if a precision is still to be reached.
bool work_by_plan(Job& job, const Capacity& capacity, Monitor& monitor, Observer& observer);

}  // namespace fixscale
