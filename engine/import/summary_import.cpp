#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <set>

#include "diagnose/curve_noise.hpp"
#include "import/meaning/summary_columns.hpp"
#include "import/table_import.hpp"
#include "schema/matching.hpp"
#include "schema/names.hpp"
#include "store/limits.hpp"

namespace fixscale {
namespace {

/// One line of the tidy table.
struct Entry {
  Point point;
  std::size_t row;
  std::size_t value;  ///< Indexes the value columns.
  Measured measured = {};
};

/// Turns any table of results into a tidy one, and that into an import for each point.
class SummaryImport : public TableImport {
 public:
  SummaryImport(const IngestOptions& options, Header header, Setting setting)
      : TableImport(options, std::move(header), std::move(setting)),
        values_(find_value_columns(options.columns, header_, first_word_of(setting_.origin.name))),
        has_errors_(std::ranges::any_of(values_, has_error)) {
    const ColumnOptions& requested = options.columns;
    if (requested.energy || requested.magnetization || requested.mode || requested.per_site ||
        !requested.primaries.empty() || !requested.moments.empty() || options.skip > 0) {
      throw InputError(
          "the table is a summary, whose values are taken as they are, and none is skipped; give "
          "formulas of its columns as --coupling or --observable, or else --rows measurements");
    }
    point_columns_ = selection_.columns = point_columns(options, setting_.of_path, header_, true);
    std::erase_if(values_, [&](const ValueColumn& value) {
      return std::ranges::count(point_columns_, value.column) > 0 ||
             (!has_errors_ && is_usual(Usual::bookkeeping, value.name));
    });
    if (values_.empty())
      throw InputError("no column is named as a result; " + list_columns(header_));
    if (std::ranges::any_of(values_, [](const ValueColumn& value) { return value.size > 0; }))
      std::erase_if(header_.facts, [](const Fact& fact) { return fact.name.ends_with('L'); });
    for (const ValueColumn& value : values_) {
      used_.push_back(value.column);
      if (value.error) used_.push_back(*value.error);
      for (const std::string& name :
           value.error_formula ? value.error_formula->names() : std::vector<std::string>()) {
        if (name != "L" && name != "V") used_.push_back(require_column(header_, "--error", name));
      }
    }
    finder_.emplace(options, setting_.of_path, header_, used_);
    std::ranges::copy(used_, std::back_inserter(selection_.columns));
    selection_.required = selection_.columns.size();
    selection_.of_results = true;
    for (std::size_t c = 0; c < header_.width(); ++c) {
      if (!header_.columns[c].name.empty()) selection_.columns.push_back(c);
    }
  }

  std::vector<Import*> imports() override {
    std::vector<Import*> all(imports_.size());
    std::ranges::transform(imports_, all.begin(), [](Import& one) { return &one; });
    return all;
  }

 private:
  [[nodiscard]] double cell(std::size_t row, std::size_t column) const {
    const std::vector<std::size_t>& columns = selection_.columns;
    return cells_[row * columns.size() +
                  static_cast<std::size_t>(std::ranges::find(columns, column) - columns.begin())];
  }

  void deal(std::span<const double> rows) override try {
    const std::size_t width = selection_.columns.size();
    for (; !rows.empty(); rows = rows.subspan(width), ++rows_) {
      if (rows_ == kMostImportedReplicas)
        throw InputError(fmt::format("a summary has {} rows at most", kMostImportedReplicas));
      cells_.insert(cells_.end(), rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(width));
      for (std::size_t v = 0; v < values_.size(); ++v) {
        Facts facts = facts_of(rows);
        if (values_[v].size > 0) facts.push_back({"L", 1.0 * values_[v].size});
        const bool same_place = v > 0 && values_[v].size == values_[v - 1].size;
        entries_.push_back({same_place ? entries_.back().point : finder_->point(facts), rows_, v});
      }
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("row {}: {}", rows_ + 1, error.what()));
  }

  /// The most values that a column has at one size; none if one of them is rare.
  [[nodiscard]] std::size_t count_settings(std::size_t column) const {
    std::map<int, std::map<double, std::set<std::size_t>>> rows;
    for (const Entry& entry : entries_) {
      if (std::isnan(cell(entry.row, column))) return 0;
      rows[entry.point.size][cell(entry.row, column)].insert(entry.row);
    }
    std::size_t most = 0;
    for (const auto& [size, by_value] : rows) {
      if (std::ranges::any_of(by_value, [](const auto& own) { return own.second.size() < 3; }))
        return 0;
      most = std::max(most, by_value.size());
    }
    return most;
  }

  /// A column without an error that keeps its value over several rows is no result. If it changes
  /// at one size, the rows must not be pooled.
  void separate_settings(std::vector<Entry>& tidy, std::vector<std::string>& warnings) {
    for (std::size_t c = 0; c < header_.width(); ++c) {
      const std::string name = plain_name(header_.columns[c].name);
      const auto value = std::ranges::find(values_, c, &ValueColumn::column);
      const bool is_used = std::ranges::count(used_, c) > 0;
      if (name.empty() || (is_used && has_errors_) || std::ranges::count(point_columns_, c) > 0 ||
          is_usual(Usual::bookkeeping, name) || (is_used && value->size > 0))
        continue;
      const std::size_t settings = count_settings(c);
      if (settings == 0 && !is_used) warnings.push_back(name + " has no error, and is left out");
      if (settings == 0) continue;
      std::erase_if(tidy, [&](const Entry& entry) { return values_[entry.value].column == c; });
      if (settings == 1) continue;
      for (Entry& entry : tidy) entry.point.series.parameters[name] = cell(entry.row, c);
      warnings.push_back(
          fmt::format("the column {0} changes, so each of its values is a series of its "
                      "own, as with --param {0}; to pool them, give --ignore {0}",
                      name));
    }
  }

  [[nodiscard]] double error_of(const Entry& entry) const {
    const ValueColumn& value = values_[entry.value];
    if (!value.error_formula) return value.error ? cell(entry.row, *value.error) : 0;
    const Point& point = entry.point;
    RowSymbols symbols;
    symbols["L"].setConstant(1, point.size);
    symbols["V"].setConstant(1, volume_of(blank_.volume, point.series.dim, point.size));
    for (const std::string& name : value.error_formula->names()) {
      if (!symbols.contains(name))
        symbols[name].setConstant(1, cell(entry.row, require_column(header_, "--error", name)));
    }
    return value.error_formula->evaluate_rows(symbols)(0);
  }

  /// Of one quantity, by size and other parameters, in the order of the control parameter.
  static std::vector<std::vector<Entry*>> curves_of(std::vector<Entry>& tidy) {
    std::map<std::tuple<std::size_t, int, std::map<std::string, double>>, std::vector<Entry*>>
        groups;
    for (Entry& entry : tidy)
      groups[{entry.value, entry.point.size, entry.point.series.parameters}].push_back(&entry);
    std::vector<std::vector<Entry*>> curves;
    for (auto& [key, curve] : groups) {
      std::ranges::sort(curve, {}, [](const Entry* entry) { return entry->point.beta; });
      const auto twin = std::ranges::adjacent_find(
          curve, {}, [](const Entry* entry) { return entry->point.beta; });
      if (twin != curve.end()) {
        throw InputError(
            fmt::format("the summary has two rows for {}; if they differ in a parameter, name its "
                        "column with --param",
                        format_place((*twin)->point)));
      }
      curves.push_back(std::move(curve));
    }
    return curves;
  }

  static void take_errors_from_scatter(const std::vector<Entry*>& curve) {
    if (curve.size() < kFewestPointsForNoise) {
      throw InputError(
          fmt::format("it has no errors, and L = {} has too few points to take them from the "
                      "scatter, which needs "
                      "{}; name their columns as U4 and U4_err, or give --error",
                      curve[0]->point.size, kFewestPointsForNoise));
    }
    Eigen::VectorXd x(curve.size());
    Eigen::VectorXd y(curve.size());
    std::ranges::transform(curve, x.begin(), [](const Entry* entry) { return entry->point.beta; });
    std::ranges::transform(curve, y.begin(),
                           [](const Entry* entry) { return entry->measured.value; });
    const Eigen::VectorXd errors = noise_about_curve(x, y);
    for (Eigen::Index i = 0; Entry * entry : curve) entry->measured.error = errors(i++);
  }

  Schema schema_of(const std::vector<std::vector<Entry*>>& curves,
                   std::vector<std::string>& warnings) {
    Schema schema = blank_;
    schema.channels = {{"summary", {}, "", ""}};
    schema.rows = Rows::summary;
    schema.errors_from_scatter = !has_errors_;
    const std::string& control = options_.point.series.control;
    Named<std::string> columns{control.empty() ? std::pair{"T", "(1/beta)"}
                                               : std::pair{control.c_str(), "beta"}};
    std::map<std::pair<std::string, int>, std::size_t> known;
    std::vector<std::string> parts;
    for (std::size_t v = 0; const ValueColumn& value : values_) {
      if (std::ranges::none_of(curves,
                               [v = v++](const auto& curve) { return curve[0]->value == v; }))
        continue;
      Quantity quantity = quantity_of(value.name);
      if (const auto [other, is_new] =
              known.emplace(std::pair(quantity.name, value.size), value.column);
          !is_new) {
        throw InputError(fmt::format(
            "{} and {} would both be called {}; rename one with --columns, or --ignore it",
            describe_column(header_, other->second), describe_column(header_, value.column),
            quantity.name));
      }
      if (std::ranges::count(schema.quantities, quantity.name, &Quantity::name) > 0) continue;
      // U is also a name of the energy. A Binder ratio is not far below 0, and of order 1.
      const std::vector<double>& first = header_.columns[value.column].opening;
      if (same_name(quantity.name, "U") && options_.columns.couplings.empty() &&
          (std::ranges::min(first) < -0.5 || std::ranges::max(first) <= 0 ||
           std::ranges::max(first) > 10)) {
        quantity.role = Role::plain;
        warnings.push_back(fmt::format(
            "{0} looks like an energy, and is no coupling; if it is one, give --coupling {0}={0}",
            quantity.name));
      }
      schema.quantities.push_back(quantity);
      schema.channels[0].primaries.push_back(quantity.formula);
      for (const std::string& name :
           {quantity.name, value.name, fmt::format("c{}", value.column + 1)})
        columns.emplace_back(name, quantity.formula);
      parts.push_back(fmt::format(
          "{}{} from {}", quantity.role == Role::coupling ? "the coupling " : "", quantity.name,
          value.error && *value.error < header_.width() - header_.added
              ? fmt::format("columns {} and {}", value.column + 1, *value.error + 1)
              : fmt::format("column {}", value.column + 1)));
    }
    if (parts.empty() || parts.size() > kMostSummaryValues)
      throw InputError(fmt::format("a summary has 1 to {} values, and this one {}; --ignore some",
                                   kMostSummaryValues, parts.size()));
    add_declared(options_.columns, columns, schema);
    description_ = fmt::format("a summary, with {}", fmt::join(parts, ", "));
    return schema;
  }

  Findings judge() override {
    Findings found;
    if (entries_.empty()) return found;
    std::vector<Entry> tidy = entries_;
    separate_settings(tidy, found.warnings);
    std::map<std::string, int> gaps;
    for (Entry& entry : tidy)
      entry.measured = {cell(entry.row, values_[entry.value].column), error_of(entry)};
    std::erase_if(tidy, [&](const Entry& entry) {
      return !std::isfinite(entry.measured.value + entry.measured.error) &&
             ++gaps[values_[entry.value].name] > 0;
    });
    for (const auto& [name, count] : gaps)
      found.warnings.push_back(fmt::format(
          "{} is left out at {} points, where it or its error is no number", name, count));
    const std::vector<std::vector<Entry*>> curves = curves_of(tidy);
    if (!has_errors_) std::ranges::for_each(curves, take_errors_from_scatter);
    const Schema schema = schema_of(curves, found.warnings);
    std::map<std::string, std::pair<Point, std::map<std::string, Measured>>> points;
    for (const Entry& entry : tidy) {
      auto& [point, measured] = points[point_name(entry.point)];
      point = entry.point;
      measured[quantity_of(values_[entry.value].name).formula] = entry.measured;
    }
    std::map<std::string, decltype(Import::chain_in)> stored;
    for (const Import& one : std::exchange(imports_, {}))
      stored[point_name(one.head.point)] = one.chain_in;
    for (const auto& [name, at] : points) {
      Schema own = schema;
      std::vector<std::string>& primaries = own.channels[0].primaries;
      std::erase_if(primaries,
                    [&](const std::string& primary) { return !at.second.contains(primary); });
      std::vector<Measured> results(primaries.size());
      std::ranges::transform(primaries, results.begin(),
                             [&](const std::string& one) { return at.second.at(one); });
      own.quantities.clear();
      imports_.emplace_back(at.first, common_schema(schema, own), setting_.origin, results);
      imports_.back().head.shares_run = options_.tempering;
      imports_.back().chain_in = stored[name];
    }
    return found;
  }

  std::vector<ValueColumn> values_;
  bool has_errors_;
  std::vector<double> cells_;  ///< Of the selection.
  std::vector<Entry> entries_;
  std::deque<Import> imports_;
};

}  // namespace

std::unique_ptr<TableImport> summary_import(const IngestOptions& options, Header header,
                                            TableImport::Setting setting) {
  return std::make_unique<SummaryImport>(options, std::move(header), std::move(setting));
}

}  // namespace fixscale
