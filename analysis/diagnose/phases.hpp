#pragma once

#include <optional>

#include "accumulate/pool.hpp"

namespace fixscale {

/// The energy of the disordered starts less that of the ordered ones.
struct EnergyGap {
  double gap = 0;
  double error = 0;
  double slope = 0;   ///< In beta.
  double spread = 0;  ///< The larger of the phases' standard deviations.
};

/// Empty unless the two halves of the replicas have kept to two phases all along. The first
/// channel's conjugate is the energy.
std::optional<EnergyGap> gap_between_starts(const Pool& pool);

}  // namespace fixscale
