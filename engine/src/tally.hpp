#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fixscale/engine/manifest.hpp"

namespace fixscale {

/// How far one point of a shard has come.
struct Tally {
  std::uint64_t measurements = 0;
  double cpu_seconds = 0;
};

/// The CPU time that the counted goals of the given points still take, if anything has been
/// measured to judge by. A point without data is taken to cost as much per site as the others.
std::optional<double> cpu_seconds_left(const Manifest& manifest, std::span<const Tally> tallies,
                                       std::span<const std::uint32_t> points);

}  // namespace fixscale
