#include "evaluate/tally.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "store/point_files.hpp"

namespace fixscale {

Tally read_chains(const Shard& shard, const Point& point, std::uint32_t stored_chains,
                  std::vector<std::string>& notes, const ChainReader& reader) {
  Tally tally;
  std::uint32_t damaged = 0;
  PointFiles files(shard, point);
  for (const std::uint64_t chain : files.numbers()) {
    try {
      std::optional<ChainRecord> record = files.read(chain, notes);
      if (!record) continue;
      const Tally own{record->measurements(), record->cpu_seconds, 1};
      if (reader.found) reader.found(std::move(*record));
      tally += own;
    } catch (const StoreError& error) {
      ++damaged;
      reader.damaged(error.what());
    }
  }
  if (!files.fault_of_pack().empty()) {
    reader.damaged(files.fault_of_pack());
  } else if (const std::uint32_t found = tally.stored_chains + damaged; found < stored_chains) {
    reader.missing(fmt::format("the files of {} of the {} chains of {} in {} are missing",
                               stored_chains - found, stored_chains, point_name(point),
                               shard.folder().string()));
  }
  return tally;
}

std::optional<WorkLeft> work_left(const Manifest& manifest, std::span<const Tally> tallies,
                                  std::span<const std::uint32_t> points) {
  const auto volume = [&](std::uint32_t p) {
    const PointEntry& entry = manifest.points[p];
    return manifest.system(entry).volume(entry.size);
  };
  double cpu_seconds = 0;
  double sites_measured = 0;
  for (const std::uint32_t p : points) {
    if (tallies[p].measurements > 0) cpu_seconds += tallies[p].cpu_seconds;
    sites_measured += static_cast<double>(tallies[p].measurements) * volume(p);
  }
  WorkLeft left;
  for (const std::uint32_t p : points) {
    const PointEntry& entry = manifest.points[p];
    if (entry.forecast <= tallies[p].measurements) continue;
    if (sites_measured == 0) return std::nullopt;
    const auto done = static_cast<double>(tallies[p].measurements);
    const double each =
        done > 0 ? tallies[p].cpu_seconds / done : volume(p) * cpu_seconds / sites_measured;
    const double seconds = (static_cast<double>(entry.forecast) - done) * each;
    // The points of a ladder share the cost of its chains.
    const std::size_t sharers = entry.ladder > 0 ? manifest.ladder(entry)->given.size() : 1;
    left.cpu_seconds += seconds;
    left.longest_chain =
        std::max(left.longest_chain, seconds * static_cast<double>(sharers) / entry.chains);
  }
  return left;
}

}  // namespace fixscale
