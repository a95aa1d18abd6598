#include "import/table_import.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <set>

#include "import/meaning/summary_columns.hpp"

namespace fixscale {
namespace {

/// What is ignored loses its name and its first rows, so that nothing finds or watches it.
void apply_declarations(const ColumnOptions& declared, Header& header) {
  const std::size_t written = header.width() - header.added;
  for (std::size_t k = 0; const std::string& name : declared.names) {
    const std::size_t sign = name.rfind('=');
    if (sign == name.npos && declared.names.size() != written) {
      throw InputError(fmt::format(
          "--columns has {} names, but the table has {} columns; to name some, write NAME=NUMBER",
          declared.names.size(), written));
    }
    const std::size_t column =
        sign == name.npos ? k++ : require_column(header, "--columns", name.substr(sign + 1));
    header.columns[column].name = name == "_" ? "" : name.substr(0, sign);
  }
  for (const std::string& name : declared.ignored) {
    for (std::size_t c = 0; c < header.width(); ++c) {
      if (header.columns[c].name == name || std::to_string(c + 1) == name) header.columns[c] = {};
    }
    std::erase_if(header.facts, [&](const Fact& fact) { return fact.name == name; });
    std::erase_if(header.left_out, [&](const auto& array) { return array.first == name; });
  }
  // Alone, l and t may be anything.
  const auto size = std::ranges::find(header.columns, "l", &Column::name);
  const auto temperature = std::ranges::find(header.columns, "t", &Column::name);
  if (size == header.columns.end() || temperature == header.columns.end()) return;
  size->name = "L";
  temperature->name = "T";
}

/// A table of results has about a row for each point. Without errors it must also be in order, as
/// a temperature that is measured is not.
bool is_summary(const IngestOptions& options, const Header& header, const Facts& of_path) {
  if (options.columns.rows) return options.columns.rows == Rows::summary;
  const bool has_errors =
      std::ranges::any_of(find_value_columns(options.columns, header, "value"), has_error);
  std::size_t rows = 0;
  for (const Column& column : header.columns) rows = std::max(rows, column.opening.size());
  std::vector<std::vector<double>> points(rows);
  std::size_t turns = 0;
  for (const std::size_t c : point_columns(options, of_path, header, has_errors)) {
    const std::vector<double>& values = header.columns[c].opening;
    for (std::size_t row = 0; row < values.size(); ++row) {
      points[row].push_back(std::isnan(values[row]) ? HUGE_VAL : values[row]);
      if (row > 1 && (values[row] - values[row - 1]) * (values[row - 1] - values[row - 2]) < 0)
        ++turns;
    }
  }
  const std::size_t distinct = std::set(points.begin(), points.end()).size();
  if (has_errors) return rows == 1 || (distinct > 1 && 8 * distinct > rows);
  if (rows < 2 || 10 * distinct <= 9 * rows) return false;
  if (rows < 16 || 2 * turns < rows + 4) return true;
  throw InputError(
      "T, L or a parameter changes from row to row, and in no order. For a table of results give "
      "--rows summary; if the column means something else, --ignore it");
}

}  // namespace

std::unique_ptr<TableImport> TableImport::make(const IngestOptions& options, Header header,
                                               Setting setting) {
  apply_declarations(options.columns, header);
  const bool summary = is_summary(options, header, setting.of_path);
  return (summary ? summary_import : series_import)(options, std::move(header), std::move(setting));
}

Hints TableImport::hints_for(const IngestOptions& options, const Facts& of_path) {
  const ColumnOptions& columns = options.columns;
  return {[&columns](const std::string& name) { return is_wanted(columns, name); },
          [&columns](const std::string& name) {
            return columns.energy ? same_name(*columns.energy, name)
                                  : is_usual(Usual::energy, name);
          },
          [](const std::string& name) { return is_usual(Usual::size, name); },
          [&options, of_path](const std::string& name) {
            return !coordinate_of(options, of_path, name).empty() &&
                   std::ranges::count(options.columns.ignored, name) == 0;
          },
          columns.replicas};
}

TableImport::TableImport(const IngestOptions& options, Header header, Setting setting)
    : options_(options), header_(std::move(header)), setting_(std::move(setting)) {
  if (!options.volume.empty()) blank_.shape = blank_.volume = options.volume;
  if (options.boundary != Boundary::unknown)
    blank_.boundary = options.boundary == Boundary::open ? "open" : "periodic";
  if (options.boundary == Boundary::open) blank_.shape += "open";
}

std::string TableImport::description() const {
  constexpr std::size_t kMostNamed = 20;
  std::vector<std::string> unused;
  for (std::size_t c = 0; c < header_.width(); ++c) {
    const bool has_numbers =
        std::ranges::any_of(header_.columns[c].opening, [](double x) { return std::isfinite(x); });
    if ((has_numbers || !header_.columns[c].name.empty()) &&
        std::ranges::count(used_, c) + std::ranges::count(point_columns_, c) == 0)
      unused.push_back(handle_of(header_, c));
  }
  for (const auto& [name, reason] : header_.left_out)
    unused.push_back(fmt::format("{} (it {})", name, reason));
  if (unused.size() > kMostNamed)
    unused[kMostNamed - 1] = fmt::format("and {} more", unused.size() - kMostNamed + 1);
  unused.resize(std::min(unused.size(), kMostNamed));
  return fmt::format("{} columns {}; {}{}{}", header_.width() - header_.added, header_.form,
                     description_, unused.empty() ? "" : "; not used: ", fmt::join(unused, ", "));
}

void TableImport::take(const Piece& piece) try {
  const std::span<const double> rows = piece.rows;
  std::size_t first = 0;
  for (const Piece::Section& section : piece.sections) {
    deal(rows.subspan(first, section.first - first));
    first = section.first;
    end_section();
    finder_->enter_section(section.facts);
  }
  deal(rows.subspan(first));
  flush();
} catch (const InputError&) {
  flush();
  throw;
}

Facts TableImport::facts_of(std::span<const double> row) const {
  Facts facts;
  for (const std::size_t c : point_columns_)
    facts.push_back({header_.columns[c].name, row[facts.size()]});
  return facts;
}

Warnings TableImport::review(bool trust) {
  const Findings found = judge();
  if (!trust && !found.misreadings.empty())
    throw Misread(found.misreadings[0] + ". If they are read rightly, give --trust");
  Warnings all;
  for (const std::string& text : found.misreadings) all.push_back({"import", text});
  for (const std::string& text : found.warnings) all.push_back({"import", text});
  return all;
}

}  // namespace fixscale
