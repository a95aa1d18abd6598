#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <vector>

#include "fixscale/internal/process.hpp"
#include "fixscale/study.hpp"
#include "plan/agenda.hpp"
#include "plan/planning.hpp"
#include "schedule/scheduler.hpp"
#include "store/lock.hpp"
#include "system/machine.hpp"

namespace fixscale {

/// One call of `run_study`. The floors below get only the parts that they need.
struct Campaign {
  const Models& models;
  const std::atomic<bool>& stop;
  Observer& observer;
  Team* team = nullptr;  ///< Only on the leader of several ranks.
  Shard shard = {};
  Agenda agenda = {};
  Capacity capacity = {};
  Limits limits = {};
  std::vector<Limits> ranks = {};  ///< The threads and memory of every rank.
  std::size_t shards = 1;          ///< Of the study.
  double start = steady_time();
  std::optional<ShardLock> lock = std::nullopt;  ///< The leader holds it for all ranks.

  void confirm_lock() const {
    if (lock) lock->confirm();
  }
  void save_manifest() {
    for (const std::uint32_t p : agenda.points) {
      std::uint32_t& stored = agenda.manifest.points[p].stored_chains;
      stored = std::max(stored, agenda.tallies[p].stored_chains);
    }
    confirm_lock();
    write_manifest(shard.manifest_file(), agenda.manifest);
  }

  [[nodiscard]] double seconds_left() const {
    return std::max(limits.deadline - steady_time(), 0.0);
  }
  [[nodiscard]] bool must_stop() const { return stop || seconds_left() == 0; }
  /// Then its points are packed.
  [[nodiscard]] bool is_sweep() const {
    return shards * agenda.manifest.points.size() > kSweepPoints &&
           (!agenda.is_planned() || agenda.is_scan());
  }
  /// The threads of all ranks.
  [[nodiscard]] double workers() const { return static_cast<double>(agenda.manifest.workers); }
};

}  // namespace fixscale
