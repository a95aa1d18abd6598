#pragma once

#include <vector>

#include "schedule/job.hpp"
#include "schedule/monitor.hpp"

namespace fixscale {

/// Deals the tasks to the ranks' threads in turn. Neighbouring tasks cost about the same, so that
/// balances them.
std::vector<std::vector<Task>> share_out(const std::vector<Task>& tasks,
                                         const std::vector<Limits>& ranks);

/// Like `run_pass`, on all ranks of the job. Returns when all have checkpointed.
void lead_pass(Job& job, Monitor& monitor, const std::vector<Task>& tasks, bool share_time);

}  // namespace fixscale
