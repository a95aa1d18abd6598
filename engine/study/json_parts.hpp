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
  return json;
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
