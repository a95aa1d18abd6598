#pragma once

#include <vector>

#include "fixscale/schema.hpp"

// Models get edited, and measure more in later releases. So data of different ages are matched by
// the names of their primaries, never by position.

namespace fixscale {

/// Where one channel's primaries lie in another schema.
struct ChannelSource {
  std::size_t channel = 0;
  std::vector<std::size_t> primaries;
  std::vector<std::size_t> squared;  ///< Indexes that channel's `squared`.
};

/// One for each channel of `wanted`. Throws InputError, naming the difference, unless `offered`
/// measures every primary of `wanted`, in the same company and with the same dependence on beta.
std::vector<ChannelSource> find_sources(const Schema& wanted, const Schema& offered);

/// Throws InputError if a name has another formula in `offered`.
void require_same_formulas(const Schema& wanted, const Schema& offered);

/// `first` without the primaries that `second` lacks, and without the quantities that need them.
/// Throws InputError if what remains does not mean the same in both.
Schema common_schema(Schema first, const Schema& second);

/// Gives a point the couplings and targets of its series, since all sizes must fix the same
/// combination. Couplings that the series lacks become plain quantities.
void adopt_couplings(const Schema& series, Schema& point);

}  // namespace fixscale
