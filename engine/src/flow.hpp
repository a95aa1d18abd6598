#pragma once

#include <vector>

#include "job.hpp"
#include "monitor.hpp"

namespace fixscale {

/// Runs the tasks on the flow graph until they end or the job must stop, and leaves every chain
/// checkpointed. After a failure the other chains are checkpointed before it is thrown.
void run_pass(Job& job, Monitor& monitor, std::vector<Task> tasks, bool share_time);

}  // namespace fixscale
