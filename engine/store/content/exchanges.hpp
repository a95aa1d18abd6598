#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "store/file/group.hpp"

namespace fixscale {

/// How well the chains of a ladder mix.
///
/// A walker is a configuration on its way through the rungs. It makes a round trip from the hottest
/// rung to the coldest and back. A walk is the measured time of one disorder sample, or without
/// disorder of one replica, and its round trips are the mean over its walkers.
struct Exchanges {
  /// A walk with fewer round trips has hardly left the valley that it began in.
  static constexpr double kSlowTrips = 0.5;

  std::vector<double> betas;     ///< Of all rungs, rising.
  std::vector<double> accepted;  ///< Between each rung and the next.
  double tried = 0;              ///< Likewise; the same for all.
  double walks = 0;
  double slow_walks = 0;
  double trips = 0;  ///< Summed over the walks.
  double fewest_trips = HUGE_VAL;
  double stretches = 0;  ///< The factors by which the warm-ups were lengthened, summed likewise.
  double longest_stretch = 0;

  void add_walk(double round_trips, double stretch);
  /// Of the same rungs.
  Exchanges& operator+=(const Exchanges& other);
};

/// What the records of a ladder's chain have besides those of a plain one.
struct Tempering {
  Exchanges exchanges;
  std::uint64_t stretch = 1;     ///< Of the warm-up in progress.
  std::uint64_t early_left = 0;  ///< Steps of the window between the warm-up and the measurements.
};

void write_tempering(const Group& group, const Tempering& tempering);
Tempering read_tempering(const Group& group);

}  // namespace fixscale
