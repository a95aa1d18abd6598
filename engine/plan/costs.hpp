#pragma once

#include <cstdint>
#include <functional>

#include "plan/agenda.hpp"

namespace fixscale {

/// The level at which `cost`, which rises with it, uses up the budget.
double level_for(double budget, const std::function<double(double)>& cost);

/// The measurements from which a point has covariances that a fit can use.
std::uint64_t useful_measurements(const PointEntry& entry, const Plan& plan);

/// Their CPU time at any size, from the cost so far of the series' nearest one; 0 if it has none.
double useful_seconds(const Agenda& agenda, const Model& model, const Series& series, int size);

}  // namespace fixscale
