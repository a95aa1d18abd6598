#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "evaluate/query.hpp"
#include "evaluate/tally.hpp"
#include "fixscale/internal/process.hpp"
#include "schedule/run.hpp"
#include "schedule/scheduler.hpp"
#include "system/lock.hpp"
#include "system/machine.hpp"

namespace fixscale {

/// The state of one call of `run_study` that its parts share.
struct Job {
  const Models& models;
  const std::atomic<bool>& stop;
  Team* team = nullptr;  ///< Only on the leader of several ranks.
  Shard shard = {};
  Manifest manifest = {};
  std::vector<std::uint32_t> points = {};  ///< Those that the call is about, smallest first.
  std::vector<Tally> tallies = {};         ///< One for each point of the manifest.
  Limits limits = {};
  std::vector<Limits> ranks = {};  ///< The threads and memory of every rank.
  double start = steady_time();
  double after_pass = 0;  ///< The seconds that the call has beyond the deadline in `limits`.
  std::optional<ShardLock> lock = std::nullopt;  ///< The leader holds it for all ranks.

  void save_manifest() const {
    if (lock) lock->confirm();
    write_manifest(shard.manifest_file(), manifest);
  }

  [[nodiscard]] bool must_stop() const { return stop || steady_time() >= limits.deadline; }
  [[nodiscard]] const Goal& goal(std::uint32_t point) const {
    return manifest.goals[manifest.points[point].goal];
  }
  [[nodiscard]] bool is_planned() const { return !points.empty() && !goal(points[0]).plan.empty(); }
  /// Whether a counted goal is met. A time goal never is.
  [[nodiscard]] bool is_done(std::uint32_t point) const {
    return !goal(point).is_time() &&
           manifest.points[point].has_quota(tallies[point].measurements) &&
           (!goal(point).has_precision() || manifest.points[point].precise);
  }
};

}  // namespace fixscale
