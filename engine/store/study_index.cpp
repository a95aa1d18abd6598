#include "store/study_index.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <optional>
#include <set>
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
      if (manifest.imports) {
        auto listed = std::make_shared<std::set<std::pair<std::uint64_t, std::uint64_t>>>();
        for (const ImportEntry& entry : *manifest.imports) {
          if (!entry.replaced) listed->emplace(entry.place, entry.chain);
        }
        shard.listed = std::move(listed);
      }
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
  sort();
}

StudyIndex StudyIndex::searches() const {
  StudyIndex index;
  std::set<std::pair<std::uint64_t, std::string>> seen;
  std::vector<std::string> damage;
  for (const Shard& shard : shards_) {
    Manifest manifest = open_manifest(shard.search(), damage);
    manifest.remove_points([&](const PointEntry& entry) {
      return !seen.emplace(shard.seed, point_name(manifest.point(entry))).second;
    });
    if (manifest.points.empty()) continue;
    index.add(manifest);
    index.shards_.push_back(shard.search());
  }
  add_damage(damage, index.warnings_);
  index.sort();
  return index;
}

std::size_t StudyIndex::index_of(const Series& series) const {
  for (auto [one, end] = by_key_.equal_range(System::key_of(series)); one != end; ++one) {
    if (series_[one->second].series == series) return one->second;
  }
  return series_.size();
}

void StudyIndex::sort() {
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
    return std::tuple(s.lattice.empty(), std::tie(s.model, s.dim, s.lattice, s.shape, s.boundary,
                                                  s.wave_vector, s.parameters, s.update));
  });
  by_key_.clear();
  for (std::size_t s = 0; s < series_.size(); ++s)
    by_key_.emplace(System::key_of(series_[s].series), s);
}

void StudyIndex::add(const Manifest& manifest) {
  std::vector<std::size_t> own_index;
  for (const SeriesEntry& entry : manifest.series) {
    const std::size_t index = own_index.emplace_back(index_of(entry.series));
    if (index == series_.size()) {
      by_key_.emplace(System::key_of(entry.series), index);
      series_.push_back({entry.series, entry.schema, {}, {}, entry.has_no_crossing});
      continue;
    }
    SeriesPoints* const known = &series_[index];
    known->has_no_crossing = known->has_no_crossing || entry.has_no_crossing;
    try {
      if (known->schema != entry.schema) known->schema = common_schema(known->schema, entry.schema);
    } catch (const InputError& error) {
      warnings_.push_back(
          {"edited-model",
           fmt::format("shard {} has another {} model than the shards before it: {}",
                       manifest.shard, entry.series.model, error.what())});
    }
  }
  std::set<std::uint32_t> searching;
  for (const PointEntry& point : manifest.points) {
    has_scan_ = has_scan_ || manifest.goals[point.goal].scan;
    holds_exponents_ = holds_exponents_ || manifest.goals[point.goal].known_exponents;
    if (point.awaits_beta()) {
      if (!searching.insert(point.series).second) continue;
      warnings_.push_back(
          {"searching",
           fmt::format("shard {} has not yet found beta_c for {}; 'fixscale run' goes on with that",
                       manifest.shard, format_series(manifest.series[point.series].series))});
      continue;
    }
    series_[own_index[point.series]].holdings.push_back({{point.size, point.beta},
                                                         static_cast<std::uint32_t>(shards_.size()),
                                                         point.stored_chains});
  }
}

}  // namespace fixscale
