#pragma once

#include <string>

#include "fixscale/study/options.hpp"

namespace fixscale {

/// In one call of `ingest`. A row of a summary counts as one.
inline constexpr std::size_t kMostImportedReplicas = 20'000;

inline bool is_exponent(const std::string& name) { return name == "nu" || name == "eta"; }
inline bool is_critical_temperature(const std::string& name) {
  return name == kCriticalTemperature || name == kCriticalTemperatureInPercent;
}
/// Whether a precision is that of a result of the fit, and not of single points.
inline bool is_of_the_fit(const std::string& name) {
  return is_exponent(name) || is_critical_temperature(name);
}

// The limits that hold for any study. Each throws InputError, naming the option and its value.

void check(const RunOptions& options);
void check(const IngestOptions& options);
/// One that a file names.
void check(const Point& point);
void check(const Request& request);
void check(const Query& query);
void check(const FitOptions& options);

}  // namespace fixscale
