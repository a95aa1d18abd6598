#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "fixscale/engine/run.hpp"
#include "fixscale/engine/team.hpp"
#include "machine.hpp"
#include "scheduler.hpp"
#include "tally.hpp"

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

  [[nodiscard]] bool must_stop() const { return stop || steady_time() >= limits.deadline; }
  [[nodiscard]] const Goal& goal(std::uint32_t point) const {
    return manifest.goals[manifest.points[point].goal];
  }
  /// Whether a counted goal is met. A time goal never is.
  [[nodiscard]] bool is_done(std::uint32_t point) const {
    return !goal(point).is_time() &&
           manifest.points[point].has_quota(tallies[point].measurements) &&
           (goal(point).precision.empty() || manifest.points[point].precise);
  }
};

}  // namespace fixscale
