#include "schema/matching.hpp"

#include <fmt/format.h>
#include <string>
#include <vector>

#include <algorithm>
#include <utility>

#include "fixscale/errors.hpp"
#include "schema/block.hpp"
#include "schema/formula.hpp"

namespace fixscale {
namespace {

/// Null if no channel has the primary.
const Channel* channel_with(const Schema& schema, const std::string& primary) {
  for (const Channel& channel : schema.channels) {
    if (std::ranges::count(row_names(channel), primary) > 0) return &channel;
  }
  return nullptr;
}

std::vector<std::size_t> positions(const std::vector<std::string>& names,
                                   const std::vector<std::string>& among) {
  std::vector<std::size_t> found;
  found.reserve(names.size());
  for (const std::string& name : names) {
    found.push_back(static_cast<std::size_t>(std::ranges::find(among, name) - among.begin()));
  }
  return found;
}

std::string without_blanks(std::string formula) {
  std::erase(formula, ' ');
  return formula;
}

std::string weight_of(const Channel& channel) {
  if (channel.conjugate.empty()) return "none";
  return fmt::format("exp(({})*{}){}", without_blanks(channel.exponent), channel.conjugate,
                     channel.paired ? " of two replicas" : "");
}

ChannelSource find_source(const Channel& wanted, const Schema& offered) {
  const std::string& first = wanted.primaries.front();
  const Channel* const source = channel_with(offered, first);
  for (const std::string& name : row_names(wanted)) {
    const Channel* const own = channel_with(offered, name);
    if (own == nullptr) throw InputError(fmt::format("the primary {} is not measured", name));
    if (own != source) throw InputError(fmt::format("{} is not in the channel of {}", name, first));
  }
  if (weight_of(*source) != weight_of(wanted)) {
    throw InputError(fmt::format("the weight of {} is {} instead of {}", first, weight_of(*source),
                                 weight_of(wanted)));
  }
  if (source->sparse && !wanted.sparse) {
    throw InputError(fmt::format("{} is not measured at every step", first));
  }
  return {static_cast<std::size_t>(source - offered.channels.data()),
          positions(wanted.primaries, source->primaries),
          positions(wanted.squared, source->squared)};
}

}  // namespace

std::vector<ChannelSource> find_sources(const Schema& wanted, const Schema& offered) {
  if (wanted.quenched != offered.quenched) {
    throw InputError(offered.quenched ? "there is disorder" : "there is no disorder");
  }
  std::vector<ChannelSource> sources;
  sources.reserve(wanted.channels.size());
  for (const Channel& channel : wanted.channels) sources.push_back(find_source(channel, offered));
  if (sources[0].channel != 0) {
    throw InputError(
        fmt::format("{} is not in the first channel", wanted.channels[0].primaries[0]));
  }
  return sources;
}

void require_same_formulas(const Schema& wanted, const Schema& offered) {
  if (without_blanks(wanted.volume) != without_blanks(offered.volume)) {
    throw InputError(fmt::format("V is '{}' instead of '{}'", offered.volume, wanted.volume));
  }
  for (const Quantity& quantity : wanted.quantities) {
    const auto other = std::ranges::find(offered.quantities, quantity.name, &Quantity::name);
    if (other != offered.quantities.end() &&
        without_blanks(other->formula) != without_blanks(quantity.formula)) {
      throw InputError(fmt::format("{} is '{}' instead of '{}'", quantity.name, other->formula,
                                   quantity.formula));
    }
  }
}

Schema common_schema(Schema first, const Schema& second) {
  std::vector<std::string> lost;
  const auto lacks = [&](const std::string& name) {
    if (channel_with(second, name) != nullptr) return false;
    lost.push_back(name);
    return true;
  };
  for (Channel& channel : first.channels) {
    std::erase_if(channel.squared, [&](const std::string& name) { return lacks(name + "_sq"); });
    std::erase_if(channel.primaries, lacks);
  }
  if (first.channels[0].primaries.empty()) throw InputError("no primary is the same");
  std::erase_if(first.channels, [](const Channel& channel) { return channel.primaries.empty(); });
  for (Quantity& quantity : std::exchange(first.quantities, {})) {
    if (std::ranges::any_of(Formula(quantity.formula).names(),
                            [&](const auto& name) { return std::ranges::count(lost, name) > 0; })) {
      lost.push_back(quantity.name);
    } else {
      first.quantities.push_back(std::move(quantity));
    }
  }
  find_sources(first, second);
  require_same_formulas(first, second);
  return first;
}

void adopt_couplings(const Schema& series, Schema& point) {
  for (Quantity& quantity : point.quantities) {
    const auto shared = std::ranges::find(series.quantities, quantity.name, &Quantity::name);
    if (shared != series.quantities.end()) {
      quantity.role = shared->role;
      quantity.target = shared->target;
    } else if (quantity.role == Role::coupling || quantity.role == Role::auxiliary) {
      quantity.role = Role::plain;
    }
  }
}

}  // namespace fixscale
