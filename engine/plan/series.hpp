#pragma once

#include <optional>
#include <string>

#include "plan/call.hpp"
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

/// Throws InputError, naming the difference, unless a model that now has `plan` can add to data of
/// the schema `stored`, with that many replicas per chain.
void require_same_model(const Point& point, const Schema& stored, std::size_t replicas,
                        const Plan& plan);

/// Throws InputError if the model does not know the critical point.
double require_known_beta(const Model& model, const Series& series);

/// What the stored data and the model both have. Throws InputError if they cannot be pooled.
Schema shared_schema(const Point& point, const Schema& stored, const Plan& plan);

}  // namespace fixscale
