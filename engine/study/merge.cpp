#include "study/merge.hpp"

#include <fmt/format.h>
#include <cstdint>
#include <optional>

#include <algorithm>
#include <map>
#include <tuple>

#include "fixscale/study.hpp"
#include "schema/matching.hpp"
#include "store/file/sealed_file.hpp"
#include "store/import_ledger.hpp"
#include "store/lock.hpp"
#include "store/point_files.hpp"
#include "store/recovery.hpp"
#include "store/study_index.hpp"

namespace fixscale {
namespace {

namespace fs = std::filesystem;

std::string describe_cadence(const Cadence& cadence) {
  return fmt::format(
      "measure-every {}, cluster-every {}, thermalize {}{}", cadence.measure_every,
      cadence.cluster_every, cadence.thermalize ? std::to_string(*cadence.thermalize) : "automatic",
      cadence.sample_length > 0 ? fmt::format(", sample-length {}", cadence.sample_length) : "");
}

void join_records(const Manifest& from, Manifest& into) {
  into.seconds_left =
      into.calls.empty() ? from.seconds_left : std::min(into.seconds_left, from.seconds_left);
  into.workers = std::max(into.workers, from.workers);
  into.deadline = 0;
  std::vector<Call>& calls = into.calls;
  for (const Call& call : from.calls) {
    if (std::ranges::count(calls, call) == 0) calls.push_back(call);
  }
  std::ranges::stable_sort(calls, {}, &Call::started);
  if (calls.size() > Manifest::kMaxCalls)
    calls.erase(calls.begin() + 1, calls.end() - Manifest::kMaxCalls + 1);
  // Whether the counts are reached shows in the chains. A manifest without calls was lost.
  const bool open = calls.empty() || into.seconds_left > 0 ||
                    std::ranges::any_of(into.points, [&](const PointEntry& entry) {
                      return into.goals[entry.goal].has_precision() && !entry.precise;
                    });
  into.state = open ? Manifest::State::stopped : Manifest::State::finished;
}

/// Gives the entry its ladder's number in `into`. False if the point, or the numbers of its chains,
/// belong to another ladder there.
bool join_ladder(const Point& point, const LadderEntry* ladder, const PointEntry* old,
                 Manifest& into, PointEntry& entry) {
  if (ladder == nullptr) return old == nullptr || old->ladder == 0;
  const auto known = std::ranges::find_if(into.points, [&](const PointEntry& other) {
    return other.ladder > 0 && into.ladder(other)->first_chain == ladder->first_chain &&
           other.size == point.size && into.series[other.series].series == point.series;
  });
  if (known == into.points.end()) {
    for (const PointEntry& other : into.points) {
      if (other.size == point.size && into.series[other.series].series == point.series &&
          std::ranges::count(ladder->given, other.beta) > 0)
        return false;
    }
    into.ladders.push_back(*ladder);
    entry.ladder = static_cast<std::uint32_t>(into.ladders.size());
    return true;
  }
  entry.ladder = known->ladder;
  LadderEntry& own = into.ladders[entry.ladder - 1];
  if (own.given != ladder->given) return false;
  if (own.rungs.empty()) own.rungs = ladder->rungs;
  return ladder->rungs.empty() || own.rungs == ladder->rungs;
}

void keep_chains(const PointEntry& from, PointEntry& into) {
  if (from.first_chain > into.first_chain) {
    into.first_chain = from.first_chain;
    into.replicas = from.replicas;
  }
  into.retired = std::max(into.retired, from.retired);
  into.chains = std::max(into.chains, from.chains);
  into.stored_chains = std::max(into.stored_chains, from.stored_chains);
}

/// Of two copies of a shard, one may have gone on to the end of its search.
bool has_found_beta(const Manifest& manifest, const Series& series) {
  return std::ranges::any_of(manifest.points, [&](const PointEntry& entry) {
    return !entry.awaits_beta() && manifest.series[entry.series].series == series;
  });
}

class Merger {
  using Joined = std::vector<std::pair<Point, const LadderEntry*>>;

 public:
  explicit Merger(const fs::path& out) : out_(out) {
    for (const Shard& shard : find_shards(out)) {
      for (const SeriesEntry& entry : open_manifest(shard, damage).series) conflict_of(entry);
    }
  }

  void add(const Shard& source, const Patience& patience) {
    const Shard target{out_, source.number, source.seed};
    const ShardLock lock(target, ShardLock::Use::edit, patience);
    if (source.is_imported()) return add_imports(source, target, lock);
    const Manifest from = open_manifest(source, damage);
    const Manifest before = open_manifest(target, damage);
    Manifest into = before;
    into.remove_points([&](const PointEntry& entry) {
      return entry.awaits_beta() && has_found_beta(from, before.series[entry.series].series);
    });
    const Joined points = join_points(source, from, into);
    if (points.empty()) return;
    join_records(from, into);
    lock.confirm();
    if (into != before) write_manifest(target.manifest_file(), into);
    for (const auto& [point, ladder] : points) {
      if (ladder != nullptr && point.beta != ladder->given[0]) continue;
      copy_later_chains(source, target, point, ladder);
      lock.confirm();
    }
    const Manifest search = open_manifest(source.search(), damage);
    for (const PointEntry& entry : search.points)
      copy_later_chains(source.search(), target.search(), search.point(entry), nullptr);
  }

  MergeReport report;
  std::vector<std::string> damage;

 private:
  // What either study has replaced counts in neither.
  void add_imports(const Shard& source, const Shard& target, const ShardLock& lock) {
    const ImportLedger from(source);
    ImportLedger into(target);
    into.prepare();
    for (const ImportEntry& entry : from.entries()) {
      if (entry.replaced) into.replace(entry.place, entry.chain);
    }
    for (const ImportEntry& entry : from.entries()) {
      if (entry.replaced) continue;
      const Point& point = from.point_of(entry);
      try {
        const ImportEntry* const known = into.find(entry.place, entry.chain);
        if (known != nullptr && known->replaced) {
          ++report.known;
          continue;
        }
        if (const auto twins = into.holding(point, entry.print); known == nullptr && !twins.empty())
          throw InputError("another version of these data is there already, at " +
                           format_place(into.point_of(twins[0])));
        PointFiles own(source, point);
        PointFiles other(target, point);
        const std::vector<ChainRecord> records = read(own, entry.chain, report.left_out);
        if (records.empty()) throw InputError("a chain is missing");
        const std::vector<ChainRecord> old = read(other, entry.chain, damage);
        if (known != nullptr && !old.empty() && old[0].progress() >= records[0].progress()) {
          ++report.known;
          continue;
        }
        into.list(point, records[0].schema, entry);
        write_chain(target.chain_file(point, entry.chain), records);
        ++report.copied;
      } catch (const InputError& error) {
        report.left_out.push_back(
            fmt::format("{}: {}", (source.folder() / point_name(point)).string(), error.what()));
      }
    }
    join_records(from.manifest, into.manifest);
    lock.confirm();
    into.commit();
  }

  /// The first schema of a series is the one that counts.
  std::string conflict_of(const SeriesEntry& entry) {
    auto known = std::ranges::find(series_, entry.series, &SeriesEntry::series);
    if (known == series_.end()) known = series_.insert(known, entry);
    try {
      common_schema(known->schema, entry.schema);
      return "";
    } catch (const InputError& error) {
      return fmt::format("it differs from the rest of its series: {}", error.what());
    }
  }

  /// Returns the points that can be joined.
  Joined join_points(const Shard& source, const Manifest& from, Manifest& into) {
    std::map<std::string, std::size_t> places;
    for (std::size_t p = 0; p < into.points.size(); ++p)
      places[point_name(into.point(into.points[p]))] = p;
    Joined joined;
    for (PointEntry entry : from.points) {
      if (entry.awaits_beta() && has_found_beta(into, from.series[entry.series].series)) continue;
      const Point point = from.point(entry);
      const SeriesEntry& series = from.series[entry.series];
      const LadderEntry* const ladder = from.ladder(entry);
      const auto place = places.find(point_name(point));
      PointEntry* const old = place == places.end() ? nullptr : &into.points[place->second];
      std::string conflict = conflict_of(series);
      if (old != nullptr &&
          (old->cadence != entry.cadence ||
           (old->replicas != entry.replicas && old->first_chain == entry.first_chain))) {
        conflict = fmt::format(
            "it has the seed and shard of data that are there already, so it is not independent of "
            "them, but it ran with {} instead of {}",
            describe_cadence(entry.cadence), describe_cadence(old->cadence));
      }
      if (conflict.empty() && !join_ladder(point, ladder, old, into, entry))
        conflict =
            "it has the seed and shard of data that are there already, but is on another ladder";
      if (!conflict.empty()) {
        report.left_out.push_back(
            fmt::format("{}: {}", (source.folder() / point_name(point)).string(), conflict));
        continue;
      }
      auto known = std::ranges::find(into.series, series.series, &SeriesEntry::series);
      if (known == into.series.end()) known = into.series.insert(known, series);
      entry.series = static_cast<std::uint32_t>(known - into.series.begin());
      if (old == nullptr ||
          std::pair(entry.quota, entry.precise) > std::pair(old->quota, old->precise)) {
        entry.goal = into.index_of(from.goals[entry.goal]);
        if (old == nullptr) {
          into.points.push_back(entry);
        } else {
          keep_chains(*old, entry);
          *old = entry;
        }
      } else {
        keep_chains(entry, *old);
      }
      joined.emplace_back(point, ladder);
    }
    return joined;
  }

  std::vector<ChainRecord> read(PointFiles& files, std::uint64_t chain,
                                std::vector<std::string>& faults) try {
    return files.read_whole(chain, damage);
  } catch (const StoreError& error) {
    faults.emplace_back(error.what());
    return {};
  }

  void copy_later_chains(const Shard& source, const Shard& target, const Point& point,
                         const LadderEntry* ladder) {
    PointFiles from(source, point);
    PointFiles to(target, point);
    std::vector<ChainRecord> for_pack;
    for (const std::uint64_t chain : from.numbers()) {
      if (ladder != nullptr && chain - chain % kChainsPerLadder != ladder->first_chain) continue;
      std::vector<ChainRecord> records = read(from, chain, report.left_out);
      if (records.empty()) continue;
      const std::vector<ChainRecord> old = read(to, chain, damage);
      const bool known = !old.empty() && old[0].progress() >= records[0].progress();
      if (!source.is_search) ++(known ? report.known : report.copied);
      if (known) continue;
      if (ladder == nullptr && from.has_pack() && to.fault_of_pack().empty()) {
        for_pack.push_back(std::move(records[0]));
      } else {
        write_chain(target.chain_file(point, chain), records);
      }
    }
    if (!from.fault_of_pack().empty()) report.left_out.push_back(from.fault_of_pack());
    if (!for_pack.empty()) to.pack(std::move(for_pack));
  }

  fs::path out_;
  std::vector<SeriesEntry> series_;
};

bool lies_within(const fs::path& inner, const fs::path& outer) {
  const fs::path relative =
      fs::weakly_canonical(fs::absolute(inner)).lexically_relative(fs::canonical(outer));
  return !relative.empty() && *relative.begin() != "..";
}

}  // namespace

MergeReport merge_studies(const fs::path& out, const std::vector<fs::path>& inputs,
                          Observer& observer) {
  Merger merger(out);
  std::vector<Shard> sources;
  for (const fs::path& input : inputs) {
    const StudyIndex study(input);
    if (lies_within(out, input)) {
      throw InputError(
          fmt::format("{} is, or lies in, the input {}; an existing OUT is extended, so leave it "
                      "out of the inputs",
                      out.string(), input.string()));
    }
    for (const Warning& warning : study.warnings()) {
      if (warning.code == "lost-chain" || warning.code == "unfinished-merge")
        merger.report.left_out.push_back("some data: " + warning.text);
    }
    for (const Shard& shard : study.shards()) {
      if (ShardLock::is_claimed_by_a_run({out, shard.number, shard.seed})) {
        throw InputError(fmt::format("another process is running shard {} of {}; wait for it",
                                     shard.number, out.string()));
      }
      sources.push_back(shard);
    }
  }
  std::vector<fs::path> marks;
  marks.reserve(sources.size());
  for (const Shard& source : sources)
    marks.push_back(Shard{out, source.number, source.seed}.merge_mark());
  for (const fs::path& mark : marks) create_mark(mark);
  for (const Shard& source : sources)
    merger.add(source, {[&](const std::string& text) { observer.notice(text); }});
  for (const fs::path& mark : marks) fs::remove(mark);
  add_damage(merger.damage, merger.report.warnings);
  return merger.report;
}

}  // namespace fixscale
