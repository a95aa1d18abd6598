#pragma once

#include <cstdint>
#include <vector>

#include "evaluate/tally.hpp"
#include "store/content/manifest.hpp"

namespace fixscale {

/// What one call has to do, and how far that has come. A review turns one into the next.
struct Agenda {
  Manifest manifest;
  std::vector<std::uint32_t> points;  ///< Those that the call is about, smallest first.
  std::vector<Tally> tallies;         ///< One for each point of the manifest.

  [[nodiscard]] Point point(std::uint32_t p) const { return manifest.point(manifest.points[p]); }
  [[nodiscard]] const Goal& goal(std::uint32_t p) const {
    return manifest.goals[manifest.points[p].goal];
  }
  /// Whether the points share the time as their fit needs it.
  [[nodiscard]] bool is_planned() const { return !points.empty() && !goal(points[0]).plan.empty(); }
  [[nodiscard]] bool is_scan() const { return !points.empty() && goal(points[0]).scan; }
  /// Whether a counted goal is met. A time goal never is.
  [[nodiscard]] bool is_done(std::uint32_t p) const {
    return !goal(p).is_time() && !manifest.points[p].awaits_beta() &&
           manifest.points[p].has_quota(tallies[p].measurements) &&
           (!goal(p).has_precision() || manifest.points[p].precise);
  }
  [[nodiscard]] Tally total() const {
    Tally sum;
    for (const std::uint32_t p : points) sum += tallies[p];
    return sum;
  }
};

}  // namespace fixscale
