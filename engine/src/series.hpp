#pragma once

#include <optional>
#include <string>

#include "fixscale/engine/run.hpp"

// Which series a call is about.

namespace fixscale {

/// Throws InputError for an unknown name.
const Model& find_model(const Models& models, const std::string& name);

/// The first of the given options that differs from the series, with both values.
std::optional<std::string> difference(const RunOptions& options, const Series& series);

/// The latest series that fits the options, or a new one that takes from the study what it can.
/// Throws InputError unless the model has its dimension, update and parameters.
Series choose_series(const Models& models, const RunOptions& options, const Manifest& manifest);

}  // namespace fixscale
