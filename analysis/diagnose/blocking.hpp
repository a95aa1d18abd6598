#pragma once

#include <optional>
#include <string>
#include <vector>

#include "accumulate/pool.hpp"
#include "fixscale/analysis/results.hpp"

namespace fixscale {

/// A pool's blocks, joined until they are nearly independent.
struct Blocking {
  std::vector<Track> tracks;
  /// Of each primary of the first channel, in measurements; 1/2 for uncorrelated data.
  std::vector<std::optional<double>> tau_int;
  bool short_blocks = false;
  /// About blocks that stay too short.
  Warnings warnings;
};

std::vector<BinningLevel> binning_levels(const Binning& binning);

Blocking choose_blocks(const Pool& pool, const Schema& schema);

}  // namespace fixscale
