#include "fixscale/analysis/moments.hpp"

#include <algorithm>

#include "fixscale/errors.hpp"

namespace fixscale {

std::vector<ChannelRows> channel_rows(const Schema& schema) {
  if (schema.channels.empty() || schema.channels[0].sparse) {
    throw InputError("a schema needs a first channel that is measured at every step");
  }
  std::vector<ChannelRows> all;
  for (const Channel& channel : schema.channels) {
    ChannelRows rows{all.empty() ? 0 : all.back().end(), channel.primaries.size(), std::nullopt};
    if (!channel.conjugate.empty()) {
      const auto found = std::ranges::find(channel.primaries, channel.conjugate);
      if (found == channel.primaries.end()) {
        throw InputError("channel " + channel.name + ": its conjugate " + channel.conjugate +
                         " is not one of its primaries");
      }
      rows.conjugate = static_cast<std::size_t>(found - channel.primaries.begin());
    }
    all.push_back(rows);
  }
  return all;
}

// The binomial theorem, applied one factor (X - X0 - shift) at a time.
void shift_origin(std::span<double> blocks, std::size_t rows, const ChannelRows& channel,
                  double shift) {
  if (shift == 0) return;
  for (std::size_t block = 0; block < blocks.size(); block += rows * kTerms) {
    for (std::size_t row = channel.first; row < channel.end(); ++row) {
      double* const sums = &blocks[block + row * kTerms];
      for (std::size_t done = 1; done < kTerms; ++done) {
        for (std::size_t k = kTerms - 1; k >= done; --k) sums[k] -= shift * sums[k - 1];
      }
    }
  }
}

}  // namespace fixscale
