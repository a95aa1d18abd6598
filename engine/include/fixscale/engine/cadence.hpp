#pragma once

#include <cstdint>
#include <optional>

namespace fixscale {

/// When a chain measures. It is fixed for the life of the chain.
struct Cadence {
  std::uint64_t measure_every = 0;          ///< Updates per step; 0 until the chain has chosen.
  std::uint64_t cluster_every = 1;          ///< Steps per measurement of the sparse channels.
  std::optional<std::uint64_t> thermalize;  ///< Updates; empty for the model's own warm-up.

  bool operator==(const Cadence&) const = default;
};

}  // namespace fixscale
