#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/schema.hpp"

namespace fixscale {

/// Sums of O * (X - X0)^k are kept for k below this.
inline constexpr std::size_t kTerms = 8;

/// With disorder, the terms below this hold the sums over samples of d^k <O> / dt^k, where the
/// weight is exp(t X). This one holds <O> of the ordered starts less that of the disordered ones,
/// or with tempering <O> less its mean over the window of time before.
inline constexpr std::size_t kGapTerm = kTerms - 1;

/// Where one channel's sums lie in a block. A block is a matrix with `kTerms` columns. Each
/// channel has one row for O = 1, whose first entry counts measurements, then one per primary,
/// then with disorder one per squared primary.
struct ChannelRows {
  std::size_t first = 0;
  std::size_t primaries = 0;
  std::optional<std::size_t> conjugate;  ///< Index among the primaries.
  std::vector<std::size_t> squared;      ///< Likewise.
  bool paired = false;

  [[nodiscard]] std::size_t end() const { return first + 1 + primaries + squared.size(); }
  bool operator==(const ChannelRows&) const = default;
};

/// Throws InputError if the schema has no channel, or a conjugate is not a primary.
std::vector<ChannelRows> channel_rows(const Schema& schema);

/// What formulas call the rows after the first.
std::vector<std::string> row_names(const Channel& channel);

}  // namespace fixscale
