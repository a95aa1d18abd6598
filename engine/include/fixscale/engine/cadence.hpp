#pragma once

#include <cstdint>
#include <optional>

#include "fixscale/schema.hpp"

namespace fixscale {

/// When a chain measures. It is fixed for the life of the chain.
struct Cadence {
  std::uint64_t measure_every = 0;          ///< Updates per step; 0 until the chain has chosen.
  std::uint64_t cluster_every = 1;          ///< Steps per measurement of the sparse channels.
  std::optional<std::uint64_t> thermalize;  ///< Updates; empty for the model's own warm-up.
  std::uint64_t sample_length = 0;          ///< Steps per disorder sample; 0 without disorder.

  [[nodiscard]] std::uint64_t measurements_per_sample() const {
    return kReplicasPerSample * sample_length;
  }
  bool operator==(const Cadence&) const = default;
};

}  // namespace fixscale
