#include "store/study_index.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "schema/matching.hpp"
#include "system/descriptor.hpp"

namespace fixscale {

namespace fs = std::filesystem;

StudyIndex::StudyIndex(const fs::path& folder) {
  std::vector<std::string> damage;
  for (Shard& shard : find_shards(folder)) {
    const std::optional<Manifest> manifest = read_manifest(shard.manifest_file(), damage);
    if (manifest) {
      add(*manifest);
      shards_.push_back(std::move(shard));
    } else if (std::ranges::any_of(
                   names_in(shard.folder()),
                   [](const std::string& name) { return !name.starts_with("manifest"); }) &&
               !fs::exists(shard.manifest_file())) {
      throw StoreError(fmt::format("{} is missing; repeat the command that started this shard",
                                   shard.manifest_file().string()));
    }
  }
  add_damage(damage, warnings_);
  if (shards_.empty()) {
    throw InputError(fmt::format("{} is no study: {}; start one with 'fixscale run'",
                                 folder.string(),
                                 fs::exists(folder) ? "it is empty" : "it does not exist"));
  }
  // A lattice comes before the cubic series that calibrate it.
  std::ranges::sort(series_, {}, [](const SeriesPoints& entry) {
    const Series& s = entry.series;
    return std::tuple(s.lattice.empty(),
                      std::tie(s.model, s.dim, s.lattice, s.parameters, s.update));
  });
}

void StudyIndex::add(const Manifest& manifest) {
  for (std::size_t s = 0; s < manifest.series.size(); ++s) {
    const SeriesEntry& entry = manifest.series[s];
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
    for (const PointEntry& point : manifest.points) {
      if (point.series == s) known->places.push_back({point.size, point.beta});
    }
    sort_unique(known->places);
  }
}

}  // namespace fixscale
