#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fixscale/errors.hpp"
#include "store/shard.hpp"

namespace fixscale {

/// How far one point of a shard has come.
struct Tally {
  std::uint64_t measurements = 0;
  double cpu_seconds = 0;

  Tally& operator+=(const Tally& other) {
    measurements += other.measurements;
    cpu_seconds += other.cpu_seconds;
    return *this;
  }
};

/// Reads the point's chains. `lost` hears of each that has no readable checkpoint, and `found`, if
/// given, gets the others.
Tally read_tally(const Shard& shard, const Point& point, std::vector<std::string>& warnings,
                 const std::function<void(const StoreError&)>& lost,
                 const std::function<void(ChainRecord)>& found = {});

/// The CPU time that the counted goals of the given points still take, if anything has been
/// measured to judge by. A point without data is taken to cost as much per site as the others.
std::optional<double> cpu_seconds_left(const Manifest& manifest, std::span<const Tally> tallies,
                                       std::span<const std::uint32_t> points);

}  // namespace fixscale
