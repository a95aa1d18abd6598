#include "import/meaning/point_finder.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "import/table/cells.hpp"
#include "schema/names.hpp"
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

Statement statement_of(const Fact& fact, const std::string& source, bool thermal) {
  const double value = as_meant(fact.value);
  return {thermal && is_usual(Usual::temperature, fact.name) ? 1 / value : value,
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
  if (whole && (best.value != std::floor(best.value) || !(std::abs(best.value) <= 1e9)))
    throw InputError(best.words + ", which is no size or dimension");
  if (!std::isfinite(best.value)) throw InputError(best.words + ", which gives no point");
  return best.value + 0.0;
}

bool is_counter(const std::vector<double>& values) {
  return values.size() > 2 &&
         std::ranges::all_of(values, [](double value) { return value == std::floor(value); }) &&
         std::ranges::adjacent_find(values, std::greater_equal<>()) == values.end();
}

}  // namespace

std::string coordinate_of(const IngestOptions& options, const Facts& of_path,
                          const std::string& name) {
  const Series& series = options.point.series;
  if (is_usual(Usual::size, name)) return "L";
  if (is_usual(Usual::other_extent, name)) return "Ly";
  if (series.control.empty() ? is_usual(Usual::beta, name) || is_usual(Usual::temperature, name)
                             : plain_name(name) == series.control)
    return "beta";
  if (is_usual(Usual::dim, name)) return "dim";
  const bool named = series.parameters.contains(name) ||
                     std::ranges::count(options.parameters, name) > 0 ||
                     std::ranges::count(of_path, name, &Fact::name) > 0;
  return named ? name : "";
}

std::vector<std::size_t> point_columns(const IngestOptions& options, const Facts& of_path,
                                       const Header& header, bool has_errors) {
  std::vector<std::size_t> columns;
  for (std::size_t c = 0; c < header.width(); ++c) {
    const Column& column = header.columns[c];
    // An array such as `betas` beside one run lists the whole scan.
    const bool is_list =
        column.name.ends_with('s') && std::ranges::any_of(header.columns, [&](const Column& one) {
          return one.opening.size() > column.opening.size();
        });
    if (!coordinate_of(options, of_path, column.name).empty() && !is_list &&
        (has_errors || options.columns.rows == Rows::summary || column.name != "T" ||
         !is_counter(column.opening)))
      columns.push_back(c);
  }
  return columns;
}

PointFinder::PointFinder(const IngestOptions& options, Facts of_path, const Header& header,
                         std::span<const std::size_t> used)
    : options_(options), of_path_(std::move(of_path)) {
  std::ranges::copy_if(header.facts, std::back_inserter(of_header_), [&](const Fact& fact) {
    return std::ranges::any_of(
        used, [&](std::size_t c) { return header.columns[c].path.starts_with(fact.scope); });
  });
  for (std::size_t c = 0; c < header.width(); ++c) {
    const auto& [name, values, error, path] = header.columns[c];
    if (values.size() > 1 && std::ranges::count(values, values[0]) == std::ssize(values) &&
        std::ranges::count(used, c) == 0 && coordinate_of(options, of_path_, name).empty())
      of_header_.push_back({name, values[0]});
  }
}

void PointFinder::enter_section(const Facts& facts) {
  for (const Fact& fact : facts) {
    if (std::ranges::count(options_.columns.ignored, fact.name) > 0) continue;
    const auto known = std::ranges::find(of_header_, fact.name, &Fact::name);
    const bool matters = !coordinate_of(options_, of_path_, fact.name).empty();
    if (!matters && known != of_header_.end() && known->value != fact.value &&
        !is_usual(Usual::bookkeeping, fact.name)) {
      throw InputError(fmt::format(
          "{0} changes between its sections; if it is a parameter give --param {0}, and else "
          "--ignore {0}",
          fact.name));
    }
    if (!matters) continue;
    std::erase_if(of_header_, [&](const Fact& old) { return old.name == fact.name; });
    of_header_.push_back(fact);
  }
}

Point PointFinder::point(const Facts& of_row) {
  if (of_first_row_.empty()) of_first_row_ = of_row;
  Point point = options_.point;
  const std::string& control = point.series.control;
  std::map<std::string, std::vector<Statement>> all;
  Facts extents;
  const auto add_option = [&](const std::string& name, double value) {
    all[name == control ? "beta" : name].push_back(
        {value, kRoundingOfOptions, fmt::format("the options give {} = {:.10g}", name, value),
         true});
  };
  const auto add = [&](const Fact& fact, const char* source, bool varies) {
    const std::string coordinate = coordinate_of(options_, of_path_, fact.name);
    if (coordinate == "Ly") extents.push_back(fact);
    if (coordinate.empty() || coordinate == "Ly") return;
    if (coordinate == "L") {
      for (const double extent : fact.further) extents.push_back({"another extent", extent});
    }
    std::vector<Statement>& own = all[coordinate];
    own.push_back(statement_of(fact, source, control.empty()));
    own.back().varies = varies && own[0].is_option;
  };
  if (point.size != 0) add_option("L", point.size);
  if (point.beta != 0) add_option("beta", point.beta);
  if (point.series.dim != 0) add_option("dim", point.series.dim);
  for (const auto& [name, value] : std::exchange(point.series.parameters, {}))
    add_option(name, value);
  for (const Fact& fact : of_path_) add(fact, "the path", false);
  for (const Fact& fact : of_header_) add(fact, "the header", false);
  for (std::size_t k = 0; k < of_row.size(); ++k) {
    const bool varies = k < of_first_row_.size() && of_row[k] != of_first_row_[k];
    add(of_row[k], varies ? "a column that varies" : "a column", varies);
  }
  const auto take = [&](const std::string& coordinate, const std::string& way_out) {
    const auto found = all.extract(coordinate);
    if (!found)
      throw InputError(fmt::format(
          "{} is missing, and neither the path, the header nor a column tells it", way_out));
    return settle(coordinate, found.mapped());
  };
  point.series.dim = static_cast<int>(take("dim", "--dim"));
  point.size = static_cast<int>(take("L", "--size"));
  point.beta = take(
      "beta", control.empty() ? "--beta, --temperature or --control" : "the value of " + control);
  for (const std::string& name : options_.parameters) {
    if (name != control) point.series.parameters[name] = take(name, "the value of " + name);
  }
  for (const auto& [name, statements] : all)
    point.series.parameters[name] = settle(name, statements);
  check(point);
  check_volume(point, extents);
  return point;
}

void PointFinder::check_volume(const Point& point, const Facts& extents) const {
  constexpr double kLargestCell = 16;
  const bool declared = !options_.volume.empty();
  const double volume =
      volume_of(declared ? options_.volume : Schema().volume, point.series.dim, point.size);
  if (!(volume >= 1 && volume < 1e30))
    throw InputError(fmt::format("--volume: it gives {} sites at L = {}", volume, point.size));
  for (const Fact& extent : extents) {
    const bool fits =
        declared ? std::fmod(volume, point.size * extent.value) == 0 : extent.value == point.size;
    // A flat lattice may be written with Lz = 1.
    if (fits || extent.value == 1) continue;
    throw InputError(
        fmt::format("L is {}, but {} is {}; give the number of sites as a formula of L, such as "
                    "--volume '2*L^2'",
                    point.size, extent.name, extent.value));
  }
  // N and V may mean something else, unless they are a small multiple of the volume.
  for (const Fact& fact : of_header_) {
    const double cell = fact.value / volume;
    const bool may_be_sites = (fact.name == "N" || fact.name == "V") && cell == std::floor(cell) &&
                              cell > 1 && cell <= kLargestCell;
    if (cell == 1 || (!may_be_sites && !is_usual(Usual::sites, fact.name)) ||
        !coordinate_of(options_, of_path_, fact.name).empty())
      continue;
    throw InputError(fmt::format(
        "{0} is {1}, but L = {2} is taken to have {3} sites; give their number as a formula, such "
        "as --volume '{4:g}*L^{5}', or else --ignore {0}",
        fact.name, fact.value, point.size, volume,
        fact.value / std::pow(point.size, point.series.dim), point.series.dim));
  }
}

Facts PointFinder::unnamed_parameters() const {
  Facts facts;
  std::ranges::copy_if(of_header_, std::back_inserter(facts), [&](const Fact& fact) {
    return (is_usual(Usual::parameter, fact.name) || is_usual(Usual::temperature, fact.name) ||
            is_usual(Usual::beta, fact.name)) &&
           coordinate_of(options_, of_path_, fact.name).empty();
  });
  return facts;
}

}  // namespace fixscale
