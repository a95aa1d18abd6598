#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plan/planning.hpp"
#include "plan/scan/standing.hpp"

namespace fixscale {

/// CPU time for a point, which may be new.
struct Wish {
  std::string update;
  int size = 0;
  double beta = 0;
  double seconds = 0;
  std::uint64_t thermalize = 0;  ///< Updates, if the model's own warm-up would be too short.
};

/// One value of a scan.
struct ScanValue {
  const Model& model;
  const SeriesEntry& entry;  ///< With the update that the user asked for.
  const Goal& goal;
  const Standing& standing;
  const Capacity& capacity;
};

/// Shares out a value's next `seconds` among its sizes, by the plan of its kind of transition. A
/// size that has been begun may get more, so that it counts.
std::vector<Wish> plan_value(const ScanValue& value, double seconds);

}  // namespace fixscale
