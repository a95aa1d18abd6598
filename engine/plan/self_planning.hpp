#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plan/agenda.hpp"
#include "plan/planning.hpp"

namespace fixscale {

// How a study that plans itself starts and resumes. `review.hpp` revises the plan.

/// Decides whether the call leaves the sizes to the study, and fills in the parameters for that.
void complete_options(const Models& models, const Manifest& manifest, RunCall& options);

/// Lets a series without points wait for --beta auto, if the call asks for that or needs it.
RunCall with_beta(const Models& models, RunCall options, const Manifest& manifest);

/// Adds the first sizes to a series, and returns all its points.
std::vector<std::uint32_t> start_series(const Models& models, const Series& series,
                                        std::optional<double> beta, const Settings& settings,
                                        const Capacity& capacity, Manifest& manifest);

/// Like `plan_points`. Either all of the points that it returns are of one plan, or none is.
std::vector<std::uint32_t> plan_call(const Models& models, const RunCall& options,
                                     const Capacity& capacity, Manifest& manifest);

/// The sizes from 6 to `largest` that a plan may choose, as far as the model and the memory allow.
/// They have many factors of 2, and so fill the lanes of the bit-parallel kernels.
std::vector<int> offered_sizes(const Model& model, const Series& series, double beta, int largest,
                               const Capacity& capacity);

/// The options that name exactly these points.
RunCall call_for(const Series& series, std::vector<int> sizes, double beta);

}  // namespace fixscale
