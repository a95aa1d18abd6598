#include "schedule/meter.hpp"

#include <fmt/format.h>
#include <span>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace fixscale {

Meter::Meter(const Schema& stored, const Plan& plan)
    : replicas_(plan.replicas), sources_(find_sources(stored, plan.schema)) {
  for (const Channel& channel : plan.schema.channels) {
    tables_.push_back({channel, std::vector<double>(replicas_ * channel.primaries.size())});
  }
  for (std::size_t c = 0; c < sources_.size(); ++c) {
    same_order_.push_back(stored.channels[c].primaries ==
                          tables_[sources_[c].channel].channel.primaries);
  }
}

// Channels that are not stored are measured too, since later ones may build on their work.
void Meter::measure(Chain& chain, bool all) {
  for (std::size_t c = 0; c < tables_.size(); ++c) {
    Table& table = tables_[c];
    if (table.channel.sparse && !all) continue;
    if (table.checked) {
      chain.measure(c, table.values);
    } else {
      measure_and_check(chain, c, table);
    }
  }
}

// A model whose `measure` and schema were not edited together writes too much or too little. Its
// first table therefore has a margin, and starts as NaN.
void Meter::measure_and_check(Chain& chain, std::size_t channel, Table& table) {
  const std::size_t size = table.values.size();
  std::vector<double> padded(4 * size + 1024, std::numeric_limits<double>::quiet_NaN());
  chain.measure(channel, std::span(padded).first(size));
  const auto end = padded.begin() + static_cast<std::ptrdiff_t>(size);
  const auto is_written = [](double value) { return !std::isnan(value); };
  const std::vector<std::string>& primaries = table.channel.primaries;
  if (std::any_of(end, padded.end(), is_written)) {
    throw std::logic_error(
        fmt::format("the model measures more than the {} primaries of its channel {}",
                    primaries.size(), table.channel.name));
  }
  if (const auto gap = std::find_if_not(padded.begin(), end, is_written); gap != end) {
    throw std::logic_error(
        fmt::format("the model gives no number for its primary {}",
                    primaries[static_cast<std::size_t>(gap - padded.begin()) % primaries.size()]));
  }
  table.values.assign(padded.begin(), end);
  table.checked = true;
}

std::span<const double> Meter::table(std::size_t channel) {
  const Table& from = tables_[sources_[channel].channel];
  if (same_order_[channel]) return from.values;
  reordered_.clear();
  for (std::size_t at = 0; at < from.values.size(); at += from.channel.primaries.size()) {
    for (const std::size_t p : sources_[channel].primaries)
      reordered_.push_back(from.values[at + p]);
  }
  return reordered_;
}

}  // namespace fixscale
