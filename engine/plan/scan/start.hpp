#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fixscale/internal/classes.hpp"
#include "plan/agenda.hpp"
#include "plan/planning.hpp"

namespace fixscale {

// How a plan for T_c starts and resumes. `scan_plan.hpp` revises it.

UniversalityClass expected_class(const Models& models, const Series& series);

/// `old` is the goal of the scan so far.
std::vector<std::uint32_t> plan_scan(const Models& models, RunCall options,
                                     const std::optional<Goal>& old, const Capacity& capacity,
                                     Manifest& manifest);

/// Gives a new point of a scan over so many values its chains and blocks.
void suit_to_scan(std::uint32_t point, std::size_t values, const Capacity& capacity,
                  Manifest& manifest);
/// Makes a plan for exponents one for T_c. False unless it is of one series, with time as its goal.
bool turn_to_scan(Agenda& agenda);
/// Whether a plan may add the same series with that update.
bool can_turn_multicanonical(const Model& model, const SeriesEntry& entry);

}  // namespace fixscale
