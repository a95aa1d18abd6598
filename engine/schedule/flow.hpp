#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "evaluate/snapshots.hpp"
#include "evaluate/tally.hpp"
#include "schedule/scheduler.hpp"

namespace fixscale {

/// One pass over some chains of a shard.
struct Pass {
  Shard shard;
  std::vector<Task> tasks;
  Limits limits;
  bool share_time = false;  ///< See `Scheduler`.
  bool watched = false;     ///< Snapshots are wanted all along, and not only where a task ends.
  bool packs = false;       ///< See `Packer`.
};

/// Those for whom a pass works. Apart from `before_writing` and the analyses, it uses one of these
/// at a time.
struct Crew {
  const Models& models;
  const Manifest& manifest;
  const std::atomic<bool>& stop;
  std::vector<Tally>& tallies;  ///< By point.
  Snapshots* snapshots;         ///< Null for none.
  /// May throw to forbid a checkpoint.
  std::function<void()> before_writing = [] {};
  std::function<void()> between_turns = [] {};
  /// Empty unless one is due. It then runs beside the chains, on one of their threads.
  std::function<std::function<void()>()> next_analysis = [] { return std::function<void()>(); };
};

/// Runs the tasks on the flow graph until they end, or until the deadline or a stop, and leaves
/// every chain checkpointed. After a failure the other chains are checkpointed before it is thrown.
void run_pass(Pass pass, const Crew& crew);

}  // namespace fixscale
