#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "plan/agenda.hpp"

// The work of one pass over the points. The points of a ladder share the tasks of the first.

namespace fixscale {

/// One chain's part in a pass over the points.
struct Task {
  static constexpr std::uint64_t kEndless = std::numeric_limits<std::uint64_t>::max();

  std::uint32_t point = 0;
  std::uint32_t chain = 0;
  std::uint64_t steps = 0;  ///< Where it ends.
  float weight = 1;         ///< Its claim on CPU time.
  float bytes = 0;
};

/// All that the goals still take. The points whose goal is time share `cpu_seconds` so that their
/// time since that goal began is in proportion to L, however often it was interrupted.
std::vector<Task> remaining_tasks(const Agenda& agenda, const Models& models, double cpu_seconds);
/// The same, only as far as the first results.
std::vector<Task> first_tasks(const Agenda& agenda, const Models& models);

/// Under a plan: as far as the first fit needs them.
std::vector<Task> tasks_for_first_fit(const Agenda& agenda, const Models& models);
/// Under a plan: endless ones, weighted by the points' shares.
std::vector<Task> tasks_by_share(const Agenda& agenda, const Models& models);

}  // namespace fixscale
