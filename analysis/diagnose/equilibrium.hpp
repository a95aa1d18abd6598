#pragma once

#include <array>
#include <vector>

#include "diagnose/blocking.hpp"

namespace fixscale {

/// What a point's blocks say about equilibrium.
struct Equilibrium {
  /// Measurements that disagree in time or between replicas.
  Warnings warnings;
  /// The factor by which the errors must grow to cover the disagreement of the replicas.
  double enlargement = 1;
  /// If the replicas are far apart: the tracks on either side of the gap. Else both are empty.
  std::array<std::vector<Track>, 2> unmixed;

  [[nodiscard]] bool mixes() const { return unmixed[0].empty(); }
};

/// How far a primary's mean moves between the last two windows of time, of which the later is twice
/// as long. Without disorder they are the measurements' second quarter and second half.
struct WindowChange {
  double mean = 0;
  double change = 0;
  double error = 0;  ///< Of the change; NaN with too few blocks.
};
WindowChange change_between_windows(const Pool& pool, const Schema& schema, std::size_t primary);

Equilibrium check_equilibrium(const Pool& pool, const Schema& schema, const Blocking& blocking);

}  // namespace fixscale
