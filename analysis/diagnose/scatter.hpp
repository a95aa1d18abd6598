#pragma once

#include <cmath>
#include <vector>

#include "accumulate/pool.hpp"

namespace fixscale {

/// A weighted mean, and the weighted sum of squared deviations from it.
struct Scatter {
  double weight = 0;
  double mean = 0;
  double squares = 0;
  double count = 0;

  void add(double value, double value_weight) {
    weight += value_weight;
    const double deviation = value - mean;
    mean += deviation * value_weight / weight;
    squares += value_weight * deviation * (value - mean);
    ++count;
  }
  void add_block(const Track& track, std::size_t block, std::size_t primary) {
    const double measurements = track.sums(block, 0, 0);
    add(track.sums(block, 1 + primary, 0) / measurements, measurements);
  }
};

inline Scatter scatter_of_blocks(const std::vector<Track>& tracks, std::size_t primary) {
  Scatter scatter;
  for (const Track& track : tracks) {
    for (std::size_t b = 0; b < track.blocks(); ++b) scatter.add_block(track, b, primary);
  }
  return scatter;
}

inline bool varies(const Pool& pool, std::size_t primary) {
  const Covariance& single = pool.binning().level(0);
  return single.count() > 1 &&
         std::sqrt(single(primary, primary)) > 1e-12 * std::abs(single.mean(primary));
}

}  // namespace fixscale
