#pragma once

#include <span>
#include <vector>

#include "store/content/chain_record.hpp"

// How a study stores values with errors: as blocks whose jackknife gives those errors.

namespace fixscale {

inline constexpr std::size_t kMostSummaryValues = 32;

struct Measured {
  double value = 0;
  double error = 0;
};

/// Its primaries have the values, with errors that are not correlated.
Accumulator summary_blocks(const Schema& schema, std::span<const Measured> values);
/// The inverse of `summary_blocks`, by primary.
Named<Measured> summary_values(const ChainRecord& record);

/// The hashes of its quantities' names; none unless it is a summary's.
std::vector<std::uint64_t> summary_names(const Schema& schema);
/// With what either has. Throws InputError if a name has two meanings.
Schema united_summaries(Schema first, const Schema& second);

}  // namespace fixscale
