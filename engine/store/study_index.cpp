#include "store/study_index.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "schema/matching.hpp"
#include "store/recovery.hpp"

namespace fixscale {

namespace fs = std::filesystem;

std::span<const SeriesPoints::Holding> SeriesPoints::holdings_of(std::size_t i) const {
  return std::ranges::equal_range(holdings, places[i], {}, &Holding::place);
}

StudyIndex::StudyIndex(const fs::path& folder) {
  std::vector<std::string> damage;
  for (Shard& shard : find_shards(folder)) {
    try {
      const Manifest manifest = open_manifest(shard, damage);
      if (manifest.points.empty()) continue;
      add(manifest);
      shards_.push_back(std::move(shard));
    } catch (const StoreError& error) {
      warnings_.push_back(
          {"lost-chain", fmt::format("{}; shard {} is left out", error.what(), shard.name())});
      whole_ = false;
    }
  }
  if (const std::vector<fs::path> marks = unfinished_merges(folder); !marks.empty()) {
    warnings_.push_back(
        {"unfinished-merge",
         fmt::format("a merge into {} has not ended, so data are missing; repeat it, or delete its "
                     "marks, such as {}",
                     folder.string(), marks[0].string())});
    whole_ = false;
  }
  add_damage(damage, warnings_);
  if (shards_.empty() && !warnings_.empty()) throw StoreError(warnings_[0].text);
  if (shards_.empty()) {
    throw InputError(fmt::format("{} is no study: {}; start one with 'fixscale run'",
                                 folder.string(),
                                 fs::exists(folder) ? "it is empty" : "it does not exist"));
  }
  for (SeriesPoints& series : series_) {
    std::ranges::sort(series.holdings);
    for (const SeriesPoints::Holding& holding : series.holdings) {
      if (series.places.empty() || series.places.back() != holding.place)
        series.places.push_back(holding.place);
    }
  }
  // A lattice comes before the cubic series that calibrate it.
  std::ranges::sort(series_, {}, [](const SeriesPoints& entry) {
    const Series& s = entry.series;
    return std::tuple(s.lattice.empty(),
                      std::tie(s.model, s.dim, s.lattice, s.parameters, s.update));
  });
}

void StudyIndex::add(const Manifest& manifest) {
  std::vector<std::size_t> own_index;
  for (const SeriesEntry& entry : manifest.series) {
    auto known = std::ranges::find(series_, entry.series, &SeriesPoints::series);
    if (known == series_.end()) known = series_.insert(known, {entry.series, entry.schema, {}});
    try {
      if (known->schema != entry.schema) known->schema = common_schema(known->schema, entry.schema);
    } catch (const InputError& error) {
      warnings_.push_back(
          {"edited-model",
           fmt::format("shard {} has another {} model than the shards before it: {}",
                       manifest.shard, entry.series.model, error.what())});
    }
    own_index.push_back(static_cast<std::size_t>(known - series_.begin()));
  }
  for (const PointEntry& point : manifest.points) {
    series_[own_index[point.series]].holdings.push_back({{point.size, point.beta},
                                                         static_cast<std::uint32_t>(shards_.size()),
                                                         point.stored_chains});
  }
}

}  // namespace fixscale
