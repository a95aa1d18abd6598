#include "import/table_import.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "fixscale/errors.hpp"
#include "import/meaning/column_names.hpp"
#include "import/meaning/misreading.hpp"
#include "import/meaning/row_map.hpp"
#include "import/meaning/summary_table.hpp"
#include "schema/names.hpp"

namespace fixscale {
namespace {

/// An ignored column loses its name and its first rows, so that nothing finds or watches it.
const Header& as_declared(Header& header, const ColumnOptions& columns) {
  if (!columns.names.empty() && columns.names.size() != header.width())
    throw InputError(fmt::format("--columns has {} names, but the table has {} columns",
                                 columns.names.size(), header.width()));
  if (!columns.names.empty()) header.names = columns.names;
  for (const std::string& name : columns.ignored) {
    for (std::size_t column = 0; column < header.width(); ++column) {
      if (header.names[column] != name && std::to_string(column + 1) != name) continue;
      header.names[column].clear();
      header.opening[column].clear();
    }
  }
  return header;
}

bool is_summary(const IngestOptions& options, const Header& header) {
  if (options.columns.rows) return options.columns.rows == Rows::summary;
  return has_errors(header) && (header.opening[0].size() == 1 ||
                                PointFinder(options, {}, header, true).scanned_column(header));
}

/// Few replicas get many blocks. Many must fit in memory together.
std::size_t blocks_for(std::size_t replicas) {
  if (replicas <= 64) return Import::kBlocks;
  return replicas <= 1024 ? 128 : 64;
}

}  // namespace

TableImport::TableImport(const IngestOptions& options, Header header, Setting setting)
    : TableImport(options, header, std::move(setting),
                  is_summary(options, as_declared(header, options.columns))) {}

TableImport::TableImport(const IngestOptions& options, const Header& header, Setting setting,
                         bool summary)
    : options_(options),
      setting_(std::move(setting)),
      finder_(options, setting_.of_path, header, summary) {
  if (const auto scanned = finder_.scanned_column(header);
      scanned && !summary && !options.columns.rows) {
    throw InputError(
        fmt::format("the column {0} changes from row to row, so this is no series of measurements. "
                    "A summary needs the errors of its values, in columns such as U4_err; if {0} "
                    "is something else, give --ignore {0}",
                    *scanned));
  }
  if (summary && options.skip > 0)
    throw InputError("--skip: the table is a summary, and has no start to drop");
  choice_ =
      summary ? choose_summary(options.columns, header) : choose_columns(options.columns, header);
  selection_.columns = choice_.columns;
  std::ranges::copy(finder_.columns(), std::back_inserter(selection_.columns));
  selection_.required = selection_.columns.size();
  if (summary) return;
  watch_steady_columns(header);
  watched_primaries_ = watched_primaries(choice_.meaning.schema);
}

void TableImport::watch_steady_columns(const Header& header) {
  constexpr std::size_t kMostWatched = 8;
  for (std::size_t column = 0; column < header.width() && watched_.size() < kMostWatched;
       ++column) {
    const std::vector<double>& values = header.opening[column];
    std::size_t changes = 0;
    for (std::size_t row = 1; row < values.size(); ++row)
      changes += values[row] != values[row - 1] ? 1 : 0;
    if (values.size() < 16 || 16 * changes > values.size() ||
        std::ranges::count(selection_.columns, column) > 0)
      continue;
    selection_.columns.push_back(column);
    watched_.push_back(
        {header.names[column].empty() ? std::to_string(column + 1) : header.names[column],
         describe_column(header, column), values[0]});
  }
}

void TableImport::take(const Piece& piece) {
  const std::span<const double> rows = piece.rows;
  std::size_t first = 0;
  try {
    for (const Piece::Section& section : piece.sections) {
      deal(rows.subspan(first, section.first - first));
      first = section.first;
      if (auto warning = finder_.enter_section(section.facts))
        section_warning_ = std::move(warning);
      by_values_.clear();
      current_values_.assign(1, NAN);
    }
    deal(rows.subspan(first));
  } catch (const InputError&) {
    add_pending();
    throw;
  }
  add_pending();
}

void TableImport::deal(std::span<const double> rows) {
  const std::size_t used = choice_.columns.size();
  const std::size_t width = selection_.columns.size();
  const bool summary = choice_.meaning.rows == Rows::summary;
  if (width == used && !summary && !rows.empty()) {
    rows_ += rows.size() / width;
    return add(replica_of({}), rows);
  }
  for (; !rows.empty(); rows = rows.subspan(width), ++rows_) {
    Replica& replica = replica_of(rows.subspan(used, selection_.required - used));
    if (summary) {
      add(replica, rows.first(used));
      continue;
    }
    if (replica.pending.empty()) pending_.push_back(&replica);
    replica.pending.insert(replica.pending.end(), rows.begin(),
                           rows.begin() + static_cast<std::ptrdiff_t>(used));
    for (std::size_t k = selection_.required; Watched & column : watched_) {
      const double value = rows[k++];
      if (!std::isnan(value) && value != std::exchange(column.last, value) &&
          replica.rows + replica.pending.size() > used)
        ++column.changes;
    }
  }
}

TableImport::Replica& TableImport::replica_of(std::span<const double> values) {
  if (current_ != nullptr && std::ranges::equal(values, current_values_)) return *current_;
  current_values_.assign(values.begin(), values.end());
  Replica*& known = by_values_[current_values_];
  if (known == nullptr) {
    const Point point = finder_.point(values);
    Replica*& of_point = by_point_[point_name(point)];
    if (of_point == nullptr) {
      if (replicas_.size() == kMostReplicas)
        throw InputError(fmt::format("it has more than {} points", kMostReplicas));
      const Schema& schema = choice_.meaning.schema;
      const std::size_t index = replicas_.size();
      const std::size_t blocks =
          blocks_for(schema.rows == Rows::summary ? kMostReplicas : setting_.tables * (index + 1));
      replicas_.push_back({Import(point, schema, setting_.origin, blocks),
                           constants_of(schema, {point.series.dim, point.size, point.beta}),
                           index < setting_.skips.size() ? setting_.skips[index] : options_.skip, 0,
                           std::vector<RowHistory>(watched_primaries_.size())});
      of_point = &replicas_.back();
    }
    known = of_point;
  }
  if (std::exchange(current_, known) != known) ++switches_;
  return *known;
}

void TableImport::add(Replica& replica, std::span<const double> rows) {
  const std::size_t width = choice_.columns.size();
  const std::size_t count = rows.size() / width;
  const std::uint64_t before = std::exchange(replica.rows, replica.rows + count);
  replica.import.identify(rows, width);
  if (choice_.meaning.rows == Rows::summary) {
    if (before > 0) {
      throw InputError(
          fmt::format("the summary has two rows for {}; if they differ in a parameter, name its "
                      "column with --param",
                      format_place(replica.import.point())));
    }
    return replica.import.add(blocks_of_summary(rows));
  }
  map_rows(choice_.meaning, replica.constants, rows, primaries_);
  const std::size_t each = primaries_.size() / count;
  for (std::size_t k = 0; k < replica.histories.size(); ++k)
    replica.histories[k].add(&primaries_[watched_primaries_[k]], count, each);
  const std::size_t skipped = std::min(replica.skip - std::min(replica.skip, before), count);
  replica.import.add(std::span(primaries_).subspan(skipped * each));
}

void TableImport::add_pending() {
  for (Replica* replica : std::exchange(pending_, {}))
    add(*replica, std::exchange(replica->pending, {}));
}

void TableImport::require_rows() const {
  if (replicas_.empty()) throw InputError("it has no rows");
  for (const Replica& replica : replicas_) {
    if (replica.rows > replica.skip) continue;
    throw InputError(fmt::format("{} has {} rows, and --skip {} leaves none",
                                 format_place(replica.import.point()), replica.rows, replica.skip));
  }
}

// The rule stops where the transient sinks into the noise, and twice as far it is gone.
std::vector<std::uint64_t> TableImport::transients() const {
  std::vector<std::uint64_t> skips;
  for (const Replica& replica : replicas_) {
    std::uint64_t& skip = skips.emplace_back();
    for (const RowHistory& history : replica.histories)
      skip = std::clamp(2 * history.transient(), skip, replica.rows / 2);
  }
  return skips;
}

std::vector<std::string> TableImport::table_warnings() const {
  std::vector<std::string> warnings;
  if (section_warning_) warnings.push_back(*section_warning_);
  for (const Watched& column : watched_) {
    if (column.changes == 0 || 16 * column.changes > rows_) continue;
    warnings.push_back(
        fmt::format("{} changes between long runs of rows, which are pooled; if it is L, T or a "
                    "parameter, name it with --columns or --param, and else give --ignore {}",
                    column.description, column.name));
  }
  if (switches_ > 8 * replicas_.size()) {
    warnings.emplace_back(
        "the rows of several points alternate, as under parallel tempering. The points are then "
        "correlated, and a fit of several has errors that are too small; choose one for each size "
        "with --beta");
  }
  return warnings;
}

Warnings TableImport::review() {
  Warnings all;
  const std::vector<std::string> common = table_warnings();
  for (const std::string& text : common) all.push_back({"import", text});
  for (Replica& replica : replicas_) {
    if (choice_.meaning.rows == Rows::summary) break;
    const Point& point = replica.import.point();
    const ChainRecord record = replica.import.record();
    std::vector<std::string> own = misreadings({choice_.meaning,
                                                {point.series.dim, point.size, point.beta},
                                                record.accumulator.state().binning.level(0),
                                                replica.histories,
                                                replica.skip,
                                                options_.columns.rows.has_value()});
    for (const std::string& text : own)
      all.push_back({"import", replicas_.size() > 1 ? format_place(point) + ": " + text : text});
    own.insert(own.begin(), common.begin(), common.end());
    replica.import.set_warnings(std::move(own));
  }
  return all;
}

std::vector<Import*> TableImport::imports() {
  std::vector<Import*> imports;
  for (Replica& replica : replicas_) {
    if (replica.import.measurements() > 0) imports.push_back(&replica.import);
  }
  return imports;
}

}  // namespace fixscale
