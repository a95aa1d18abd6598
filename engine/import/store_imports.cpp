#include "import/store_imports.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <oneapi/tbb/parallel_for_each.h>
#include <algorithm>
#include <map>
#include <set>

#include "fixscale/errors.hpp"
#include "store/file/sealed_file.hpp"
#include "store/lock.hpp"
#include "store/point_files.hpp"
#include "store/recovery.hpp"
#include "system/machine.hpp"

namespace fixscale {

namespace {

namespace fs = std::filesystem;

/// Of two records with the same first rows. At a neighbouring beta one seed can give those too, and
/// frozen data are alike anywhere.
bool are_same_data(const ChainRecord& a, const ChainRecord& b) {
  if (a.point == b.point) return true;
  const Binning& binning = a.accumulator.state().binning;
  return a.point.series == b.point.series && a.schema.rows != Rows::summary &&
         binning.level(0).count() > 1 && binning.level(0)(0, 0) > 0 &&
         binning == b.accumulator.state().binning;
}

void refuse_twins(const std::vector<Import*>& imports) {
  std::multimap<std::uint64_t, const Import*> seen;
  for (const Import* one : imports) {
    const auto [first, end] = seen.equal_range(one->identity());
    for (auto other = first; other != end; ++other) {
      if (!are_same_data(one->record(), other->second->record())) continue;
      throw InputError(fmt::format("the data {} are the same as those {}", one->record().method,
                                   other->second->record().method));
    }
    seen.emplace(one->identity(), one);
  }
}

void remove_chain(const fs::path& file) {
  std::error_code error;
  for (const fs::path& name : {previous_of(file), file}) {
    if (!fs::remove(name, error) && error)
      throw StoreError(fmt::format("cannot remove {}: {}", name.string(), error.message()));
  }
}

/// What storing would change. It only reads.
class Change {
 public:
  Change(const Shard& shard, const std::vector<Import*>& imports, bool replace) : shard_(shard) {
    std::vector<std::string> ignored_warnings;
    manifest = open_manifest(shard, ignored_warnings);
    manifest.state = Manifest::State::finished;
    for (const PointEntry& entry : manifest.points) {
      const Point point = manifest.point(entry);
      std::vector<std::uint64_t>& chains = chains_[point_name(point)];
      if (point.series.model == imports[0]->point().series.model)
        chains = PointFiles(shard, point).numbers();
      for (const std::uint64_t chain : chains) points_.emplace(chain, point);
    }
    for (const Import* one : imports) {
      if (one->stored_in != shard.study) find_earlier(one->record(), replace);
    }
    for (const Import* one : imports) list_point(*one);
  }

  /// After the earlier imports have gone: leaves out the points and series that only they had.
  void prune() {
    std::erase_if(manifest.points, [&](const PointEntry& entry) {
      const Point point = manifest.point(entry);
      std::error_code error;
      return emptied(point) && fs::remove(shard_.chain_file(point, 0).parent_path(), error);
    });
    manifest.remove_empty_series();
  }

  Manifest manifest;
  std::set<fs::path> replaced;

 private:
  [[nodiscard]] bool emptied(const Point& point) const {
    const auto known = chains_.find(point_name(point));
    return known != chains_.end() && std::ranges::all_of(known->second, [&](std::uint64_t chain) {
             return replaced.contains(shard_.chain_file(point, chain));
           });
  }

  // Those with the same first rows, and those of the same point.
  void find_earlier(const ChainRecord& record, bool replace) {
    const auto [first, end] = points_.equal_range(record.key.chain);
    std::vector<std::pair<std::uint64_t, Point>> candidates(first, end);
    const bool summary = record.schema.rows == Rows::summary;
    if (const auto known = chains_.find(point_name(record.point));
        known != chains_.end() && (replace || summary)) {
      for (const std::uint64_t chain : known->second) candidates.emplace_back(chain, record.point);
    }
    for (const auto& [chain, point] : candidates) {
      std::vector<std::string> ignored_warnings;
      const std::optional<ChainRecord> old =
          PointFiles(shard_, point).read(chain, ignored_warnings);
      if (!old) continue;
      const bool repeated = (chain == record.key.chain && are_same_data(record, *old)) ||
                            (point == record.point && summary && old->schema.rows == Rows::summary);
      if (repeated && !replace) {
        throw InputError(fmt::format(
            "the data {} are in the study already, {} at {}; give --replace to replace them",
            record.method, old->method, format_place(point)));
      }
      if (repeated || (replace && record.key.point != 0 && record.key.point == old->key.point))
        replaced.insert(shard_.chain_file(point, chain));
    }
  }

  void list_point(const Import& one) {
    const Point& point = one.point();
    auto series = std::ranges::find(manifest.series, point.series, &SeriesEntry::series);
    if (series == manifest.series.end())
      series = manifest.series.insert(series, {point.series, one.schema(), {}});
    const auto index = static_cast<std::uint32_t>(series - manifest.series.begin());
    const bool settled = !listed_.insert(index).second;
    if (series->schema != one.schema()) {
      const auto stays = [&](const PointEntry& entry) {
        return entry.series == index && !emptied(manifest.point(entry));
      };
      if (settled || std::ranges::any_of(manifest.points, stays))
        refuse_schema(one, series->schema);
      series->schema = one.schema();
    }
    if (!chains_.try_emplace(point_name(point)).second) return;
    if (manifest.points.size() == kMaxPoints)
      throw InputError(fmt::format("a study holds {} points at most", kMaxPoints));
    manifest.points.push_back({.series = index,
                               .goal = manifest.index_of({1, {}}),
                               .size = point.size,
                               .chains = 1,
                               .replicas = 1,
                               .blocks = Import::kBlocks,
                               .beta = point.beta,
                               .cadence = {1, 1, std::nullopt}});
  }

  [[noreturn]] static void refuse_schema(const Import& one, const Schema& others) {
    const std::string method = one.record().method;
    const std::string& model = one.point().series.model;
    if (one.schema().rows != others.rows) {
      throw InputError(
          fmt::format("the data {} seem to be another kind of rows than the other data of the "
                      "model '{}'; give --rows, or name another --model",
                      method, model));
    }
    throw InputError(
        fmt::format("the data {} give {}, but the other data of the model '{}' give {}, or have "
                    "other formulas; read them alike, or name another --model",
                    method, fmt::join(one.schema().channels[0].primaries, " "), model,
                    fmt::join(others.channels[0].primaries, " ")));
  }

  const Shard& shard_;
  std::map<std::string, std::vector<std::uint64_t>> chains_;  ///< By the point's name.
  std::multimap<std::uint64_t, Point> points_;                ///< By chain.
  std::set<std::uint32_t> listed_;                            ///< The series of the new data.
};

}  // namespace

// The new data are written before the old ones go, so a kill in between loses nothing, and the same
// command completes the work.
std::size_t store_imports(const fs::path& study, const std::vector<Import*>& imports,
                          const std::string& command, bool replace, const Patience& patience) {
  const Shard shard{study, Shard::kImported, 0};
  // Once to refuse bad input before anything is created, and again when no other writer can be.
  find_shards(study);
  refuse_twins(imports);
  static_cast<void>(Change(shard, imports, replace));
  const ShardLock lock(shard, ShardLock::Use::edit, patience);
  Change change(shard, imports, replace);
  const auto is_new = [&](const Import* one) { return one->stored_in != study; };
  if (std::ranges::any_of(imports, is_new)) {
    if (std::ranges::all_of(imports, is_new))
      change.manifest.add_call(command, describe_processor());
    lock.confirm();
    write_manifest(shard.manifest_file(), change.manifest);
  }
  const auto file_of = [&](const Import* one) {
    return shard.chain_file(one->point(), one->identity());
  };
  try {
    tbb::parallel_for_each(imports, [&](const Import* one) {
      const ChainRecord& record = one->record();
      write_chain(file_of(one), {&record, 1});
    });
    lock.confirm();
  } catch (const StoreError&) {
    std::error_code ignored;
    for (const Import* one : imports) {
      if (is_new(one) && !change.replaced.contains(file_of(one))) fs::remove(file_of(one), ignored);
    }
    throw;
  }
  std::set<fs::path> gone = change.replaced;
  for (Import* one : imports) {
    if (std::error_code ignored; gone.erase(file_of(one)) > 0)
      fs::remove(previous_of(file_of(one)), ignored);
    one->stored_in = study;
  }
  if (!gone.empty()) {
    for (const fs::path& file : gone) remove_chain(file);
    change.prune();
    write_manifest(shard.manifest_file(), change.manifest);
  }
  return change.replaced.size();
}

}  // namespace fixscale
