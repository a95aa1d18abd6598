#pragma once

#include <cstdint>
#include <optional>

#include "plan/planning.hpp"
#include "schedule/job.hpp"

namespace fixscale {

struct Review {
  ExponentsSoFar exponents;
  Warnings warnings;
  bool precise = false;   ///< The goal's precision is reached, and no point lacks data.
  bool hopeless = false;  ///< There are no exponents, although every point has its first data.
};

/// Fits the plan's class as `fit` would, on the data of all shards. Then gives each point its share
/// of the next round, adds the sizes that pay, and forecasts the time to the goal. `round` is about
/// as many CPU seconds as the next round has. Empty if the job had to stop first.
std::optional<Review> review_plan(Job& job, const Capacity& capacity, double round);

/// The measurements from which a point has covariances that a fit can use.
std::uint64_t useful_measurements(const PointEntry& entry, const Plan& plan);

}  // namespace fixscale
