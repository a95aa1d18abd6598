#include "evaluate/tally.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "store/chain_record.hpp"

namespace fixscale {

Tally read_tally(const Shard& shard, const Point& point, std::vector<std::string>& warnings,
                 const std::function<void(const StoreError&)>& lost,
                 const std::function<void(ChainRecord)>& found) {
  Tally tally;
  for (const std::uint64_t chain : shard.chains(point)) {
    try {
      std::optional<ChainRecord> record = shard.read(point, chain, warnings);
      if (!record) continue;
      tally += {record->measurements(), record->cpu_seconds};
      if (found) found(std::move(*record));
    } catch (const StoreError& error) {
      lost(error);
    }
  }
  return tally;
}

std::optional<double> cpu_seconds_left(const Manifest& manifest, std::span<const Tally> tallies,
                                       std::span<const std::uint32_t> points) {
  double known = 0;
  double cpu_seconds = 0;
  double sites_measured = 0;
  double sites_to_measure = 0;
  for (const std::uint32_t p : points) {
    const PointEntry& entry = manifest.points[p];
    const double volume = std::pow(entry.size, manifest.series[entry.series].series.dim);
    const auto done = static_cast<double>(tallies[p].measurements);
    const double missing = std::max(static_cast<double>(entry.forecast) - done, 0.0);
    if (done == 0) {
      sites_to_measure += missing * volume;
      continue;
    }
    known += missing / done * tallies[p].cpu_seconds;
    cpu_seconds += tallies[p].cpu_seconds;
    sites_measured += done * volume;
  }
  if (sites_to_measure == 0) return known;
  if (sites_measured == 0) return std::nullopt;
  return known + sites_to_measure / sites_measured * cpu_seconds;
}

}  // namespace fixscale
