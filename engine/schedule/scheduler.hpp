#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <list>
#include <memory>
#include <optional>
#include <vector>

#include "plan/tasks.hpp"

namespace fixscale {

class Runner;

/// A task whose chain is in memory. Between `Scheduler::next` and `Scheduler::finish` it belongs
/// to one worker.
struct Resident {
  Task task;
  std::shared_ptr<Runner> runner;  ///< The first worker makes it.
  double until = 0;                ///< The end of the turn, in steady time.
  bool closing = false;            ///< The turn only checkpoints, and the chain then leaves.
  bool must_save = false;          ///< The turn only checkpoints.
  std::uint64_t saves = 0;         ///< The calls of `save_all` that it has answered.
  bool busy = false;
  double allowance = 0;  ///< Seconds left before it makes room for others.
  double served = 0;     ///< Seconds so far, over its weight.
  double admitted = 0;
  double saved = 0;
  double next_snapshot = 0;
};

struct Limits {
  std::size_t threads = 1;
  double memory_bytes = 0;
  double checkpoint_seconds = 60;
  double deadline = std::numeric_limits<double>::infinity();  ///< In steady time.
};

/// Decides which chains are in memory and which one runs next. It knows no clock and no thread.
///
/// If all tasks fit at once they take turns, each getting time in proportion to its weight.
/// Otherwise they go through memory in order; with `share_time` each then leaves when it has had
/// its weight's share of the time to the deadline.
class Scheduler {
 public:
  Scheduler(std::vector<Task> tasks, const Limits& limits, bool share_time, double now);

  static bool fit_at_once(const std::vector<Task>& tasks, const Limits& limits);

  /// Null if every thread has work or there is none to give.
  Resident* next(double now);
  struct Turn {
    double seconds;
    bool has_results;
    bool ended;  ///< The task is done, or the turn was a closing one.
  };
  void finish(Resident& resident, const Turn& turn);
  /// Every chain's next turn only checkpoints, and those turns come first.
  void save_all() { ++saves_; }
  /// From now on, only closing turns are given out.
  void close() { closed_ = true; }

 private:
  void admit(double now);

  std::vector<Task> tasks_;
  Limits limits_;
  bool at_once_;
  bool share_time_;
  double start_;
  double waiting_weight_ = 0;
  std::size_t admitted_ = 0;
  std::size_t busy_ = 0;
  double bytes_ = 0;
  bool closed_ = false;
  std::uint64_t saves_ = 0;
  std::list<Resident> residents_;
};

}  // namespace fixscale
