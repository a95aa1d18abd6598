#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "fixscale/schema.hpp"

namespace fixscale {

/// Sums of O * (X - X0)^k are kept for k below this.
inline constexpr std::size_t kTerms = 8;

/// Where one channel's sums lie in a block. A block is a matrix with `kTerms` columns. Each
/// channel has one row for O = 1, whose first entry counts measurements, then one per primary.
struct ChannelRows {
  std::size_t first = 0;
  std::size_t primaries = 0;
  std::optional<std::size_t> conjugate;  ///< Index among the primaries.

  [[nodiscard]] std::size_t end() const { return first + 1 + primaries; }
  bool operator==(const ChannelRows&) const = default;
};

/// Throws InputError if the schema has no channel, or a conjugate is not a primary.
std::vector<ChannelRows> channel_rows(const Schema& schema);

/// Rewrites one channel's sums in consecutive blocks of `rows` rows for X0 + `shift`.
void shift_origin(std::span<double> blocks, std::size_t rows, const ChannelRows& channel,
                  double shift);

}  // namespace fixscale
