#include "point_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fixscale/errors.hpp"

namespace fixscale {

void PointData::add(const ChainRecord& chain) {
  if (effort.chains == 0) {
    if (chain.schema.channels != schema.channels) pool = Pool(chain.schema);
    schema = chain.schema;
    effort.method = chain.method;
    effort.cadence = chain.cadence;
  } else if (chain.schema.channels != schema.channels) {
    throw StoreError(fmt::format("chain {} of shard {} measures other primaries than the rest",
                                 chain.key.chain, chain.key.shard));
  }
  pool += chain.accumulator;
  if (effort.cadence.measure_every == 0) effort.cadence = chain.cadence;
  ++effort.chains;
  effort.replicas += chain.replicas();
  effort.measurements += chain.measurements();
  effort.spin_updates += chain.spin_updates;
  effort.cpu_seconds += chain.cpu_seconds;
  for (const std::string& warning : chain.warnings) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

void PointData::add(const PointData& other) {
  pool += other.pool;
  const Effort before = std::exchange(effort, other.effort);
  if (effort.cadence.measure_every == 0) effort.cadence = before.cadence;
  effort.chains += before.chains;
  effort.replicas += before.replicas;
  effort.measurements += before.measurements;
  effort.spin_updates += before.spin_updates;
  effort.cpu_seconds += before.cpu_seconds;
}

PointData load_point(const Study& study, const SeriesPoints& series, std::size_t index) {
  const Point point = series.point(index);
  PointData data(series.schema);
  for (const Shard& shard : study.shards()) {
    for (const std::uint64_t chain : shard.chains(point)) {
      try {
        if (const auto record = shard.read(point, chain, data.warnings)) data.add(*record);
      } catch (const StoreError& error) {
        data.warnings.push_back(fmt::format("{}; this chain is left out", error.what()));
        data.effort.lost_chains = true;
      }
    }
  }
  return data;
}

}  // namespace fixscale
