#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "fixscale/study/results.hpp"
#include "store/content/chain_record.hpp"

// What a point's ladders say about equilibrium.

namespace fixscale {

struct PointData;

/// The steps of each tempered chain, by its seed, shard and number. Points of one size for which
/// this is equal have the same blocks.
using LadderChains =
    std::map<std::tuple<std::uint64_t, std::uint64_t, std::uint64_t>, std::uint64_t>;

struct Ladders {
  void add(const ChainRecord& chain);
  [[nodiscard]] Warnings warnings(bool quenched) const;

  LadderChains chains;
  std::vector<Exchanges> exchanges;  ///< One for each set of rungs.
  std::uint64_t open_chains = 0;  ///< Those that have begun to measure samples, and not finished.
};

/// Without their place.
std::vector<LadderStatus> describe_ladders(const PointData& data);

}  // namespace fixscale
