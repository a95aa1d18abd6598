#include "import/import.hpp"

#include <fmt/format.h>
#include <optional>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "evaluate/point_data.hpp"
#include "schema/names.hpp"

namespace fixscale {
namespace {

// Rows that repeat the one before do not count, since frozen replicas have them in common.
constexpr int kIdentifyingRows = 64;
// The sums hold a primary times the seventh power of the energy, and the errors square that.
constexpr double kLargestPrimary = 1e90;
constexpr double kLargestConjugate = 1e15;
// Rows are added in runs of a fixed length, so that no rounding depends on how they arrive.
constexpr std::size_t kRunLength = 512;

ChainRecord empty_record(const Point& point, const Schema& schema, const Origin& origin,
                         std::size_t blocks) {
  check_names(point.series);
  check_schema(schema);
  if (schema.channels.size() != 1 || schema.quenched)
    throw InputError("imported data have one channel and no disorder");
  if (point.series.dim < 1 || point.size < 1 || !std::isfinite(point.beta) || point.beta <= 0) {
    throw InputError("a point needs a dimension, a size and a beta above 0");
  }
  return {.point = point,
          .key = {0, Shard::kImported, origin.key, 0},
          .schema = schema,
          .method = "imported from " + origin.name,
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

}  // namespace

Import::Import(const Point& point, const Schema& schema, const Origin& origin, std::size_t blocks)
    : record_(empty_record(point, schema, origin, blocks)) {}

void Import::identify(std::span<const double> rows, std::size_t width) {
  for (; !rows.empty() && !is_identified(); rows = rows.subspan(width), ++rows_) {
    if (std::ranges::equal(rows.first(width), last_row_)) continue;
    last_row_.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(width));
    ++changes_;
    std::uint64_t& hash = record_.key.chain;
    for (const double value : last_row_) {
      const double plain = value + 0.0;
      hash = XXH3_64bits_withSeed(&plain, sizeof plain, hash + rows_);
    }
  }
}

bool Import::is_identified() const { return changes_ == kIdentifyingRows || stored_in.has_value(); }

void Import::add(std::span<const double> primaries) {
  const ChannelRows& channel = record_.accumulator.channels()[0];
  const std::size_t run = kRunLength * channel.primaries;

  while (!primaries.empty()) {
    const std::span<const double> part =
        primaries.first(std::min(run - waiting_.size(), primaries.size()));
    const std::size_t good = count_usable(part, channel);
    waiting_.insert(waiting_.end(), part.begin(),
                    part.begin() + static_cast<std::ptrdiff_t>(good - good % channel.primaries));
    if (good < part.size()) {
      const std::size_t p = good % channel.primaries;
      throw InputError(fmt::format("{} is {} in measurement {}; the limit is {}",
                                   record_.schema.channels[0].primaries[p], part[good],
                                   measurements() + 1, limit_of(channel, p)));
    }
    if (waiting_.size() == run) {
      record_.accumulator.add_run(waiting_);
      waiting_.clear();
    }
    primaries = primaries.subspan(part.size());
  }
}

void Import::close() { record_.accumulator.add_run(std::exchange(waiting_, {})); }

ChainRecord Import::record() const {
  ChainRecord all = record_;
  all.accumulator.add_run(waiting_);
  return all;
}

std::uint64_t Import::measurements() const {
  if (schema().rows == Rows::summary) return 1;
  return record_.accumulator.steps() + waiting_.size() / schema().channels[0].primaries.size();
}

PointResults Import::results(const Request& request) const {
  const ChainRecord record = this->record();
  PointData data(record.schema);
  data.add(record);
  PointResults results;
  evaluate_series(
      {record.point.series, record.schema, {{record.point.size, record.point.beta}}},
      [&](std::size_t) { return data; }, {request, {}, {}},
      [&](const PointResults& point) { results = point; });
  return results;
}

}  // namespace fixscale
