#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "fixscale/study/json.hpp"

namespace fixscale {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

inline std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

inline Json json_of(const Series& series) {
  Json json{{"model", series.model},
            {"parameters", series.parameters},
            {"dim", series.dim},
            {"update", series.update}};
  if (!series.lattice.empty()) json["lattice"] = series.lattice;
  if (!series.shape.empty()) json["shape"] = series.shape;
  if (!series.boundary.empty()) json["boundary"] = series.boundary;
  if (!series.wave_vector.empty()) json["wave_vector"] = series.wave_vector;
  if (!series.control.empty()) json["control"] = series.control;
  if (has_units(series)) json["units"] = {{"temperature", "K"}, {"energy", "meV"}};
  return json;
}

/// Against another parameter, beta is null.
inline void add_place(const Series& series, int size, double beta, Json& json) {
  json["L"] = size;
  json["beta"] = series.control.empty() ? Json(beta) : Json();
  if (!series.control.empty()) json["control_value"] = beta;
}

inline Json json_of(const std::optional<Fitted>& fitted) {
  if (!fitted) return {};
  return {{"value", fitted->value},
          {"error", fitted->error},
          {"statistical", fitted->statistical},
          {"systematic", fitted->systematic}};
}

/// As texts under "warnings", and with their codes and places under "diagnostics".
inline void add_warnings(const Warnings& warnings, Json& json) {
  for (const char* key : {"warnings", "diagnostics"}) json[key] = Json::array();
  for (const Warning& warning : warnings) {
    json["warnings"].push_back(warning.text);
    json["diagnostics"].push_back(
        {{"code", warning.code},
         {"text", warning.text},
         {"series", warning.series.empty() ? Json() : Json(warning.series)},
         {"L", or_null(warning.size)},
         {"beta", or_null(warning.beta)}});
  }
}

}  // namespace fixscale
