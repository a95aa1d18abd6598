#include "schema/block.hpp"

#include <algorithm>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

std::size_t index_of(const Channel& channel, const std::string& name) {
  const auto found = std::ranges::find(channel.primaries, name);
  if (found == channel.primaries.end()) {
    throw InputError("channel " + channel.name + ": " + name + " is not one of its primaries");
  }
  return static_cast<std::size_t>(found - channel.primaries.begin());
}

}  // namespace

std::vector<ChannelRows> channel_rows(const Schema& schema) {
  if (schema.channels.empty() || schema.channels[0].sparse) {
    throw InputError("a schema needs a first channel that is measured at every step");
  }
  std::vector<ChannelRows> all;
  for (const Channel& channel : schema.channels) {
    if (channel.primaries.empty()) throw InputError("channel " + channel.name + " has no primary");
    if (!schema.quenched && (channel.paired || !channel.squared.empty())) {
      throw InputError("channel " + channel.name +
                       ": squared and paired primaries need quenched disorder");
    }
    ChannelRows rows{
        all.empty() ? 0 : all.back().end(), channel.primaries.size(), {}, {}, channel.paired};
    if (!channel.conjugate.empty()) rows.conjugate = index_of(channel, channel.conjugate);
    for (const std::string& name : channel.squared) rows.squared.push_back(index_of(channel, name));
    all.push_back(rows);
  }
  return all;
}

std::vector<std::string> row_names(const Channel& channel) {
  std::vector<std::string> names = channel.primaries;
  for (const std::string& name : channel.squared) names.push_back(name + "_sq");
  return names;
}

}  // namespace fixscale
