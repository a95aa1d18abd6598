#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fixscale/errors.hpp"
#include "store/content/chain_record.hpp"
#include "store/shard.hpp"

namespace fixscale {

/// How far one point of a shard has come.
struct Tally {
  std::uint64_t measurements = 0;
  double cpu_seconds = 0;
  std::uint32_t stored_chains = 0;
  double busy_seconds = 0;  ///< Of the wall clock, that threads of this call have spent on it.

  Tally& operator+=(const Tally& other) {
    measurements += other.measurements;
    cpu_seconds += other.cpu_seconds;
    stored_chains += other.stored_chains;
    busy_seconds += other.busy_seconds;
    return *this;
  }
};

/// What becomes of a point's chains in one shard as they are read.
struct ChainReader {
  std::function<void(ChainRecord)> found;           ///< May be empty, or throw StoreError.
  std::function<void(const std::string&)> damaged;  ///< A chain has no readable checkpoint.
  std::function<void(const std::string&)> missing;  ///< Fewer than `stored_chains` have a file.
};
Tally read_chains(const Shard& shard, const Point& point, std::uint32_t stored_chains,
                  std::vector<std::string>& notes, const ChainReader& reader);

struct WorkLeft {
  double cpu_seconds = 0;
  double longest_chain = 0;

  /// A chain runs on one thread at a time.
  [[nodiscard]] double seconds_on(std::uint64_t threads) const {
    return std::max(cpu_seconds / static_cast<double>(threads), longest_chain);
  }
};

/// What the counted goals of the given points still take, if anything has been measured to judge
/// by. A point without data is taken to cost as much per site as the others.
std::optional<WorkLeft> work_left(const Manifest& manifest, std::span<const Tally> tallies,
                                  std::span<const std::uint32_t> points);

}  // namespace fixscale
