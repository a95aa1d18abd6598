#include "evaluate/snapshots.hpp"

#include <algorithm>
#include <utility>

namespace fixscale {

void Snapshots::record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain) {
  Held& held = points_[point];
  const std::uint64_t number = chain->key.chain;
  held.chains[number] = std::move(chain);
  held.last_change = ++changes_;
  if (points_.size() <= most_points_) return;
  points_.erase(std::ranges::min_element(
      points_, {}, [](const auto& entry) { return entry.second.last_change; }));
  complete_ = false;
}

void Snapshots::forget(const std::vector<std::uint32_t>& points) {
  complete_ = false;
  for (const std::uint32_t point : points) {
    points_.erase(point);
    for (auto& [rank, summaries] : ranks_) summaries.erase(point);
  }
}

Snapshots::Summaries Snapshots::summaries(std::size_t max_blocks) const {
  Summaries all;
  for (const auto& [point, held] : points_) {
    Summary summary{held.first().point, PointData(held.first().schema, max_blocks)};
    for (const auto& [number, chain] : held.chains) summary.data.add(*chain);
    all[point] = std::make_shared<const Summary>(std::move(summary));
  }
  return all;
}

std::vector<SeriesPoints> Snapshots::series() const {
  std::vector<SeriesPoints> all;
  std::size_t count = 0;
  const auto list = [&](const Point& point, const Schema& schema) {
    if (count == most_points_) return;
    auto series = std::ranges::find(all, point.series, &SeriesPoints::series);
    if (series == all.end()) series = all.insert(series, {point.series, schema, {}});
    const SeriesPoints::Place place{point.size, point.beta};
    const auto at = std::ranges::lower_bound(series->places, place);
    if (at != series->places.end() && *at == place) return;
    series->places.insert(at, place);
    ++count;
  };
  for (const auto& [point, held] : points_) list(held.first().point, held.first().schema);
  for (const auto& [rank, summaries] : ranks_) {
    for (const auto& [point, summary] : summaries) list(summary->point, summary->data.schema);
  }
  return all;
}

bool Snapshots::add_to(const Point& point, PointData& data) const {
  const std::size_t before = data.effort.chains;
  for (const auto& [index, held] : points_) {
    if (held.first().point != point) continue;
    for (const auto& [number, chain] : held.chains) data.add(*chain);
  }
  for (const auto& [rank, summaries] : ranks_) {
    for (const auto& [index, summary] : summaries) {
      if (summary->point == point) data.add(summary->data);
    }
  }
  return data.effort.chains > before;
}

StudyLoader Snapshots::loader(const StudyIndex& study, const Shard& own) const {
  return [this, &study, own](const SeriesPoints& series, std::size_t index) {
    return load_point(
        study, series, index, [&](const Shard& shard, const Point& point, PointData& data) {
          return shard.number == own.number && shard.seed == own.seed && add_to(point, data);
        });
  };
}

}  // namespace fixscale
