#include "import/meaning/point_finder.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "fixscale/errors.hpp"
#include "import/meaning/column_names.hpp"
#include "import/table/cells.hpp"
#include "store/limits.hpp"

namespace fixscale {

namespace {

// Relative differences that rounding explains: in an option, in a stored number, and at most in one
// that was written with few digits.
constexpr double kRoundingOfOptions = 1e-4;
constexpr double kRoundingOfNumbers = 1e-6;
constexpr double kLargestRounding = 2e-3;

/// What one source says of one coordinate.
struct Statement {
  double value;
  double rounding;  ///< Relative.
  std::string words;
  bool is_option = false;
  bool varies = false;
};

/// 2.2 in single precision means 2.2.
double as_meant(double value) {
  const double shortened = number_in(fmt::format("{:.6g}", value)).value_or(value);
  return std::abs(value) < 1e30 && static_cast<float>(shortened) == value ? shortened : value;
}

Statement statement_of(const Fact& fact, const std::string& source) {
  const double value = as_meant(fact.value);
  return {is_usual(Usual::temperature, fact.name) ? 1 / value : value,
          value == 0
              ? 0
              : std::clamp(fact.rounding / std::abs(value), kRoundingOfNumbers, kLargestRounding),
          fmt::format("{} has {} = {}", source, fact.name, value)};
}

/// An option's value, or else the one with the most digits.
double settle(const std::string& coordinate, const std::vector<Statement>& statements) {
  const Statement& best = *std::ranges::min_element(
      statements, {}, [](const Statement& one) { return std::pair(!one.is_option, one.rounding); });
  const bool whole = coordinate == "L" || coordinate == "dim";
  for (const Statement& other : statements) {
    const double allowed =
        whole ? 0 : std::max(best.rounding, other.rounding) * std::abs(best.value);
    if (&other == &best ||
        (std::abs(other.value - best.value) <= allowed && !other.varies && !best.varies))
      continue;
    throw InputError(fmt::format("{}, but {}; {}", other.words, best.words,
                                 best.is_option
                                     ? "leave out the option, or --ignore what the file says"
                                     : "correct one of them, or --ignore it"));
  }
  if (whole && (best.value != std::floor(best.value) || std::abs(best.value) > 1e9))
    throw InputError(best.words + ", which is no size or dimension");
  return best.value;
}

bool is_counter(const std::vector<double>& values) {
  return values.size() > 2 &&
         std::ranges::all_of(values, [](double value) { return value == std::floor(value); }) &&
         std::ranges::adjacent_find(values, std::greater_equal<>()) == values.end();
}

}  // namespace

PointFinder::PointFinder(const IngestOptions& options, Facts of_path, const Header& header,
                         bool summary)
    : options_(options), of_path_(std::move(of_path)) {
  enter_section(header.facts);
  for (std::size_t column = 0; column < header.width(); ++column) {
    const std::string& name = header.names[column];
    if (coordinate_of(name).empty() ||
        (!summary && name == "T" && is_counter(header.opening[column])))
      continue;
    columns_.push_back(column);
    column_names_.push_back(name);
  }
}

bool PointFinder::is_parameter(const std::string& name) const {
  return options_.point.series.parameters.contains(name) ||
         std::ranges::count(options_.parameters, name) > 0 ||
         std::ranges::count(of_path_, name, &Fact::name) > 0;
}

bool PointFinder::is_ignored(const std::string& name) const {
  return std::ranges::count(options_.columns.ignored, name) > 0;
}

std::string PointFinder::coordinate_of(const std::string& name) const {
  if (is_usual(Usual::size, name)) return "L";
  if (is_usual(Usual::beta, name) || is_usual(Usual::temperature, name)) return "beta";
  if (is_usual(Usual::dim, name)) return "dim";
  return is_parameter(name) ? name : "";
}

std::optional<std::string> PointFinder::scanned_column(const Header& header) const {
  if (columns_.empty()) return std::nullopt;
  std::size_t rows = Header::kOpeningRows;
  for (const std::size_t column : columns_) rows = std::min(rows, header.opening[column].size());
  std::set<std::string> points;
  std::string varying;
  for (std::size_t row = 0; row < rows; ++row) {
    std::string key;
    for (const std::size_t column : columns_) {
      key += fmt::format("{} ", header.opening[column][row]);
      if (row == 1 && header.opening[column][1] != header.opening[column][0])
        varying = header.names[column];
    }
    points.insert(key);
  }
  return rows > 1 && 10 * points.size() > 9 * rows ? std::optional(varying) : std::nullopt;
}

std::optional<std::string> PointFinder::enter_section(const Facts& facts) {
  constexpr std::array<const char*, 12> kHarmless{"seed",  "run",  "replica",   "step",
                                                  "sweep", "t",    "time",      "bin",
                                                  "block", "iter", "iteration", "acceptance"};
  const bool in_header = first_values_.empty() && of_header_.empty();
  std::optional<std::string> warning;
  for (const Fact& fact : facts) {
    // A flat lattice may be written with Lz = 1.
    if (is_ignored(fact.name) || (is_usual(Usual::size, fact.name) && fact.value == 1)) continue;
    const auto known = std::ranges::find(of_header_, fact.name, &Fact::name);
    const bool matters = !coordinate_of(fact.name).empty();
    if (known == of_header_.end()) {
      if (in_header || matters) of_header_.push_back(fact);
      continue;
    }
    if (!matters && known->value != fact.value &&
        std::ranges::none_of(kHarmless,
                             [&](const char* name) { return same_name(name, fact.name); })) {
      warning = fmt::format(
          "{0} changes between its sections, whose rows are pooled; if it is a parameter give "
          "--param {0}, and else --ignore {0}",
          fact.name);
    }
    *known = fact;
  }
  return warning;
}

Point PointFinder::point(std::span<const double> values) {
  if (first_values_.empty()) first_values_.assign(values.begin(), values.end());
  Point point = options_.point;
  std::map<std::string, std::vector<Statement>> all;
  const auto add_option = [&](const std::string& coordinate, double value) {
    all[coordinate].push_back({value, kRoundingOfOptions,
                               fmt::format("the options give {} = {:.10g}", coordinate, value),
                               true});
  };
  if (point.size != 0) add_option("L", point.size);
  if (point.beta != 0) add_option("beta", point.beta);
  if (point.series.dim != 0) add_option("dim", point.series.dim);
  for (const auto& [name, value] : point.series.parameters) add_option(name, value);
  for (const Fact& fact : of_path_)
    all[coordinate_of(fact.name)].push_back(statement_of(fact, "the path"));
  for (const Fact& fact : of_header_)
    all[coordinate_of(fact.name)].push_back(statement_of(fact, "the header"));
  for (std::size_t k = 0; k < values.size(); ++k) {
    const bool varies = values[k] != first_values_[k];
    Statement& statement = all[coordinate_of(column_names_[k])].emplace_back(
        statement_of({column_names_[k], values[k]}, varies ? "a column that varies" : "a column"));
    statement.varies = varies && all[coordinate_of(column_names_[k])][0].is_option;
  }
  all.erase("");
  const auto take = [&](const std::string& coordinate, const std::string& way_out) {
    const auto found = all.extract(coordinate);
    if (!found)
      throw InputError(fmt::format(
          "{} is missing, and neither the path, the header nor a column tells it", way_out));
    return settle(coordinate, found.mapped());
  };
  point.series.dim = static_cast<int>(take("dim", "--dim"));
  point.size = static_cast<int>(take("L", "--size"));
  point.beta = take("beta", "--beta or --temperature");
  for (const std::string& name : options_.parameters)
    point.series.parameters[name] = take(name, "the value of " + name);
  for (const auto& [name, statements] : all)
    point.series.parameters[name] = settle(name, statements);
  check(point);
  return point;
}

}  // namespace fixscale
