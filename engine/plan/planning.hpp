#pragma once

#include <cstdint>
#include <vector>

#include "plan/series.hpp"

namespace fixscale {

struct Capacity {
  std::size_t cpus;     ///< Of the whole job.
  double memory_bytes;  ///< Of this process.
};

/// The memory of one running chain: its lattice, its accumulator and the copies of a checkpoint.
double resident_bytes(const Plan& plan, const PointEntry& entry,
                      const LadderEntry* ladder = nullptr);
/// Throws InputError unless that fits.
void require_room(const Plan& plan, const PointEntry& entry, const LadderEntry* ladder,
                  double memory_bytes);

/// Works the options into the manifest, and returns the points that the call is about, smallest
/// first. Throws InputError for options that are wrong or that contradict the study.
std::vector<std::uint32_t> plan_points(const Models& models, const RunCall& options,
                                       const Capacity& capacity, Manifest& manifest);

/// Throws InputError unless the points can go on with the models, the settings and the memory.
void check_resumed(const Models& models, const Settings& settings,
                   const std::vector<std::uint32_t>& points, const Capacity& capacity,
                   Manifest& manifest);

/// Ends the wait of a series' points for --beta auto.
void give_beta(const Models& models, std::uint32_t series, double beta, Manifest& manifest);

/// Gives the points a new goal.
void set_goal(Manifest& manifest, const std::vector<std::uint32_t>& points, const Goal& goal);

}  // namespace fixscale
