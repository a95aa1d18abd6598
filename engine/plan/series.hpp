#pragma once

#include <optional>
#include <string>

#include "schedule/run.hpp"
#include "store/shard.hpp"

// Which series a call is about.

namespace fixscale {

/// Throws InputError for an unknown name.
const Model& find_model(const Models& models, const std::string& name);

/// The first of the given options that differs from the series, with both values.
std::optional<std::string> difference(const RunCall& options, const Series& series);

/// The latest series that fits the options, or a new one that takes from the study what it can.
/// Throws InputError unless the model has its dimension, update and parameters.
Series choose_series(const Models& models, const RunCall& options, const Manifest& manifest);

/// Throws InputError if the model does not know the critical point.
double require_known_beta(const Model& model, const Series& series);

}  // namespace fixscale
