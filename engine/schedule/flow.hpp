#pragma once

#include <functional>
#include <vector>

#include "schedule/job.hpp"
#include "schedule/monitor.hpp"

namespace fixscale {

/// Runs the tasks on the flow graph until they end or the job must stop, and leaves every chain
/// checkpointed. After a failure the other chains are checkpointed before it is thrown. `tick`
/// is called between turns, one call at a time, and may use the job and the monitor.
void run_pass(Job& job, Monitor& monitor, std::vector<Task> tasks, bool share_time,
              const std::function<void()>& tick);

/// Calls `work`, and gives its parallel parts that many threads.
void with_threads(std::size_t threads, const std::function<void()>& work);

}  // namespace fixscale
