#include "store/recovery.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "store/content/chain_record.hpp"
#include "store/content/summary.hpp"
#include "store/file/sealed_file.hpp"

namespace fixscale {
namespace {

class Recovery {
 public:
  Recovery(const Shard& shard, Manifest& manifest) : shard_(shard), manifest_(manifest) {
    for (std::size_t p = 0; p < manifest.points.size(); ++p)
      places_[point_name(manifest.point(manifest.points[p]))] = p;
  }

  /// The records of one file.
  void add(const std::vector<ChainRecord>& records) {
    const std::uint32_t ladder = records[0].tempering ? ladder_of(records) : 0;
    for (const ChainRecord& record : records) {
      const auto [place, is_new] =
          places_.try_emplace(point_name(record.point), manifest_.points.size());
      if (is_new) manifest_.points.push_back(entry_for(record, ladder));
      PointEntry& entry = manifest_.points[place->second];
      if (entry.ladder != ladder) refuse(records);
      if (Schema& schema = manifest_.series[entry.series].schema; schema.rows == Rows::summary)
        schema = united_summaries(schema, record.schema);
      if (shard_.is_imported()) continue;
      const auto number = static_cast<std::uint32_t>(record.key.chain % kChainsPerLadder);
      entry.chains = std::max(entry.chains, number + 1);
    }
  }

 private:
  [[noreturn]] void refuse(const std::vector<ChainRecord>& records) const {
    throw InputError(fmt::format(
        "--beta: the manifest of shard {} is lost, and at L = {} its chains hold another ladder, "
        "from {} to {}; repeat the command that started the shard",
        shard_.name(), records[0].point.size, records[0].point.beta, records.back().point.beta));
  }

  std::uint32_t ladder_of(const std::vector<ChainRecord>& records) {
    const ChainRecord& first = records[0];
    LadderEntry ladder{first.key.chain - first.key.chain % kChainsPerLadder,
                       {},
                       first.tempering.value_or(Tempering{}).exchanges.betas};
    for (const ChainRecord& record : records) ladder.given.push_back(record.point.beta);
    for (const PointEntry& entry : manifest_.points) {
      if (entry.ladder == 0 || entry.size != first.point.size ||
          manifest_.series[entry.series].series != first.point.series ||
          manifest_.ladder(entry)->first_chain != ladder.first_chain)
        continue;
      if (manifest_.ladder(entry)->given != ladder.given) refuse(records);
      manifest_.ladders[entry.ladder - 1] = ladder;
      return entry.ladder;
    }
    manifest_.ladders.push_back(ladder);
    return static_cast<std::uint32_t>(manifest_.ladders.size());
  }

  PointEntry entry_for(const ChainRecord& record, std::uint32_t ladder) {
    std::vector<SeriesEntry>& all = manifest_.series;
    auto series = std::ranges::find(all, record.point.series, &SeriesEntry::series);
    if (series == all.end()) {
      series = all.insert(series, {record.point.series, record.schema, {}, record.layout});
      series->schema.tempered = false;
    }
    const auto& shape = record.accumulator.state().sums.shape();
    return {.series = static_cast<std::uint32_t>(series - all.begin()),
            .goal = manifest_.index_of({}),
            .size = record.point.size,
            .chains = 1,
            .replicas = static_cast<std::uint32_t>(record.replicas()),
            .blocks = static_cast<std::uint32_t>(shape[0] * shape[1]),
            .ladder = ladder,
            .beta = record.point.beta,
            .cadence = record.cadence};
  }

  const Shard& shard_;
  Manifest& manifest_;
  std::map<std::string, std::size_t> places_;  ///< Of the points, by name.
};

}  // namespace

std::optional<Manifest> stored_manifest(const Shard& shard, std::vector<std::string>& notes) {
  std::string fault = shard.manifest_file().string() + " is missing";
  try {
    // A new shard writes its manifest before any chain, perhaps between the two looks.
    std::optional<Manifest> manifest = read_manifest(shard.manifest_file(), notes);
    if (!manifest && shard.holders().empty()) return manifest;
    if (!manifest) manifest = read_manifest(shard.manifest_file(), notes);
    if (manifest) {
      manifest->seed = shard.seed;
      manifest->shard = shard.number;
      return manifest;
    }
  } catch (const DamagedFile& error) {
    fault = error.what();
  }
  notes.push_back(fmt::format(
      "{}; the data of shard {} count, but its goals are lost; to go on, repeat the command that "
      "started it",
      fault, shard.name()));
  return std::nullopt;
}

void add_stored_points(const Shard& shard, Manifest& manifest, std::vector<std::string>& notes) {
  Recovery recovery(shard, manifest);
  const auto note_fault = [&](const auto& read) {
    try {
      read();
    } catch (const StoreError& error) {
      notes.emplace_back(error.what());
    }
  };
  for (const std::string& name : shard.holders()) {
    if (name.ends_with(".h5")) {
      note_fault([&] {
        for (const ChainRecord& chain : read_pack(shard.folder() / name)) recovery.add({chain});
      });
      continue;
    }
    for (const std::uint64_t chain : shard.chains_in(name)) {
      note_fault([&] {
        const std::vector<ChainRecord> records = read_chain(
            shard.folder() / name / fmt::format("chain-{}.h5", chain), std::nullopt, notes);
        if (!records.empty()) recovery.add(records);
      });
    }
  }
}

Manifest open_manifest(const Shard& shard, std::vector<std::string>& notes) {
  std::optional<Manifest> stored = shard.is_search ? std::nullopt : stored_manifest(shard, notes);
  if (stored) return std::move(*stored);
  Manifest manifest;
  manifest.seed = shard.seed;
  manifest.shard = shard.number;
  manifest.state = Manifest::State::stopped;
  add_stored_points(shard, manifest, notes);
  return manifest;
}

}  // namespace fixscale
