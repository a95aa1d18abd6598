#include "fixscale/engine/import.hpp"

#include <fmt/format.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "fixscale/analysis/names.hpp"
#include "fixscale/engine/run.hpp"
#include "lock.hpp"
#include "machine.hpp"
#include "point_data.hpp"

namespace fixscale {
namespace {

namespace fs = std::filesystem;

// Rows that repeat the one before do not count, since frozen replicas have them in common.
constexpr int kIdentifyingRows = 64;
// The sums hold a primary times the seventh power of the energy, and the errors square that.
constexpr double kLargestPrimary = 1e90;
constexpr double kLargestConjugate = 1e15;
// Rows are added in runs of a fixed length, so that no rounding depends on how they arrive.
constexpr std::size_t kRunLength = 512;

ChainRecord empty_record(const Point& point, const Schema& schema, const std::string& source,
                         std::size_t blocks) {
  check_names(point.series);
  check_schema(schema);
  if (schema.channels.size() != 1 || schema.quenched)
    throw InputError("imported data have one channel and no disorder");
  if (point.series.dim < 1 || point.size < 1 || !std::isfinite(point.beta) || point.beta <= 0) {
    throw InputError("a point needs a dimension, a size and a beta above 0");
  }
  return {.point = point,
          .key = {0, Shard::kImported, 0, 0},
          .schema = schema,
          .method = "imported from " + source,
          .cadence = {1, 1, std::nullopt},
          .accumulator = Accumulator(schema, 1, blocks)};
}

double limit_of(const ChannelRows& channel, std::size_t primary) {
  return primary == channel.conjugate ? kLargestConjugate : kLargestPrimary;
}

/// The number of values before the first that is beyond its limit.
std::size_t count_usable(std::span<const double> table, const ChannelRows& channel) {
  std::size_t usable = table.size();
  for (std::size_t p = 0; p < channel.primaries; ++p) {
    const double limit = limit_of(channel, p);
    for (std::size_t i = p; i < usable; i += channel.primaries) {
      if (!(std::abs(table[i]) <= limit)) usable = i;
    }
  }
  return usable;
}

/// Adds the record's point if it is new.
void list_point(const ChainRecord& record, Manifest& manifest) {
  const Point& point = record.point;
  auto series = std::ranges::find(manifest.series, point.series, &SeriesEntry::series);
  if (series == manifest.series.end())
    series = manifest.series.insert(series, {point.series, record.schema, {}});
  if (series->schema != record.schema) {
    throw InputError(
        fmt::format("the data {} give {}, but the other data of the model '{}' give {}, or have "
                    "other formulas; read them alike, or name another --model",
                    record.method, fmt::join(record.schema.channels[0].primaries, " "),
                    point.series.model, fmt::join(series->schema.channels[0].primaries, " ")));
  }
  if (std::ranges::any_of(manifest.points,
                          [&](const PointEntry& entry) { return manifest.point(entry) == point; }))
    return;
  if (manifest.points.size() == kMaxPoints)
    throw InputError(fmt::format("a study holds {} points at most", kMaxPoints));
  manifest.points.push_back({.series = static_cast<std::uint32_t>(series - manifest.series.begin()),
                             .goal = manifest.index_of({1, {}}),
                             .size = point.size,
                             .chains = 1,
                             .replicas = 1,
                             .blocks = Import::kBlocks,
                             .beta = point.beta,
                             .cadence = record.cadence});
}

/// At a neighbouring beta one seed can give the same first rows, so there all data must agree.
void refuse_repeats(const Shard& shard, const Manifest& manifest, const ChainRecord& record) {
  for (const PointEntry& entry : manifest.points) {
    const Point point = manifest.point(entry);
    if (point.series != record.point.series) continue;
    std::vector<std::string> unheard;
    const std::optional<ChainRecord> old = shard.read(point, record.key.chain, unheard);
    if (!old || (point != record.point &&
                 old->accumulator.state().binning != record.accumulator.state().binning))
      continue;
    throw InputError(
        fmt::format("the data {} are in the study already, {} at {}; to replace them, delete {}.*",
                    record.method, old->method, format_place(point),
                    shard.chain_file(point, record.key.chain).replace_extension().string()));
  }
}

}  // namespace

struct Import::State {
  ChainRecord record;
  std::vector<double> last_row = {};
  std::uint64_t rows = 0;
  int changes = 0;
  std::optional<fs::path> stored_in = std::nullopt;
  std::vector<double> waiting = {};  ///< The rows of the next run.

  [[nodiscard]] ChainRecord whole() const {
    ChainRecord all = record;
    all.accumulator.add_run(waiting);
    return all;
  }
};

Import::Import(const Point& point, const Schema& schema, const std::string& source,
               std::size_t blocks)
    : state_(std::make_unique<State>(State{empty_record(point, schema, source, blocks)})) {}
Import::Import(Import&&) noexcept = default;
Import::~Import() = default;

void Import::identify(std::span<const double> rows, std::size_t width) {
  State& state = *state_;
  for (; !rows.empty() && !is_identified(); rows = rows.subspan(width), ++state.rows) {
    if (std::ranges::equal(rows.first(width), state.last_row)) continue;
    state.last_row.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(width));
    ++state.changes;
    std::uint64_t& hash = state.record.key.chain;
    for (const double value : state.last_row) {
      const double plain = value + 0.0;
      hash = XXH3_64bits_withSeed(&plain, sizeof plain, hash + state.rows);
    }
  }
}

bool Import::is_identified() const { return state_->changes == kIdentifyingRows || is_stored(); }

void Import::add(std::span<const double> primaries) {
  ChainRecord& record = state_->record;
  const ChannelRows& channel = record.accumulator.channels()[0];
  const std::size_t run = kRunLength * channel.primaries;
  std::vector<double>& waiting = state_->waiting;
  while (!primaries.empty()) {
    const std::span<const double> part =
        primaries.first(std::min(run - waiting.size(), primaries.size()));
    const std::size_t good = count_usable(part, channel);
    waiting.insert(waiting.end(), part.begin(),
                   part.begin() + static_cast<std::ptrdiff_t>(good - good % channel.primaries));
    if (good < part.size()) {
      const std::size_t p = good % channel.primaries;
      throw InputError(fmt::format("{} is {} in measurement {}; the limit is {}",
                                   record.schema.channels[0].primaries[p], part[good],
                                   measurements() + 1, limit_of(channel, p)));
    }
    if (waiting.size() == run) {
      record.accumulator.add_run(waiting);
      waiting.clear();
    }
    primaries = primaries.subspan(part.size());
  }
}

void Import::set_warnings(std::vector<std::string> warnings) {
  state_->record.warnings = std::move(warnings);
}

const Schema& Import::schema() const { return state_->record.schema; }

Accumulator Import::data() const { return state_->whole().accumulator; }

std::uint64_t Import::measurements() const {
  return state_->record.accumulator.steps() +
         state_->waiting.size() / schema().channels[0].primaries.size();
}

bool Import::is_stored() const { return state_->stored_in.has_value(); }

PointResults Import::results(const Request& request) const {
  const ChainRecord record = state_->whole();
  PointData data(record.schema);
  data.add(record);
  PointResults results;
  evaluate_series(
      {record.point.series, record.schema, {{record.point.size, record.point.beta}}},
      [&](std::size_t) { return data; }, {request, {}, {}},
      [&](const PointResults& point) { results = point; });
  return results;
}

void Import::store(const fs::path& study, std::span<Import> imports, const std::string& command) {
  const Shard shard{study, Shard::kImported, 0};
  const auto check = [&] {
    std::vector<std::string> unheard;
    Manifest manifest = shard.manifest(unheard);
    manifest.state = Manifest::State::finished;
    std::map<std::uint64_t, std::string> seen;
    for (const Import& one : imports) {
      const ChainRecord record = one.state_->whole();
      list_point(record, manifest);
      if (one.state_->stored_in != study) refuse_repeats(shard, manifest, record);
      if (const auto [other, fresh] = seen.emplace(record.key.chain, record.method); !fresh) {
        throw InputError(
            fmt::format("the data {} are the same as those {}", record.method, other->second));
      }
    }
    return manifest;
  };
  // Once to refuse bad input before anything is created, and again when no other writer can be.
  find_shards(study);
  check();
  const ShardLock lock(shard);
  Manifest manifest = check();
  if (imports.front().state_->stored_in != study) {
    manifest.add_call(command, describe_processor());
    write_manifest(shard.manifest_file(), manifest);
  }
  const auto file_of = [&](const Import& one) {
    return shard.chain_file(one.state_->record.point, one.state_->record.key.chain);
  };
  try {
    for (const Import& one : imports) write_chain(file_of(one), one.state_->whole());
  } catch (const StoreError&) {
    std::error_code ignored;
    for (const Import& one : imports) {
      if (one.state_->stored_in != study) fs::remove(file_of(one), ignored);
    }
    throw;
  }
  for (Import& one : imports) one.state_->stored_in = study;
}

}  // namespace fixscale
