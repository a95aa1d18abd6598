#pragma once

#include <vector>

#include "fixscale/internal/process.hpp"
#include "schedule/flow.hpp"

namespace fixscale {

/// Deals the tasks to the ranks' threads in turn. Neighbouring tasks cost about the same, so that
/// balances them.
std::vector<std::vector<Task>> share_out(const std::vector<Task>& tasks,
                                         const std::vector<Limits>& ranks);

/// Like `run_pass`, on all ranks with their limits. Returns when all have checkpointed.
void lead_pass(Team& team, const std::vector<Limits>& ranks, Pass pass, const Crew& crew);

}  // namespace fixscale
