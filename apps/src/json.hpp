#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "fixscale/engine/query.hpp"

namespace fixscale {

using Json = nlohmann::ordered_json;

inline constexpr int kJsonSchema = 1;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

/// One line. Bytes that are not UTF-8, as in some file names, are replaced.
std::string dump(const Json& json);

Json json_of(const Series& series);
Json json_of(const Estimate& estimate);
Json json_of(const PointResults& point);
/// These need results with samples.
Json covariance_json(const Results& results);
Json jackknife_json(const Results& results);

}  // namespace fixscale
