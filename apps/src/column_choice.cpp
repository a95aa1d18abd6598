#include "column_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fixscale/errors.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

using Names = std::vector<std::string>;

struct StandardColumn {
  const char* option;
  std::optional<std::string> ColumnWishes::* wish;
  bool RowMeaning::* present;
  Names usual;
};

const std::array<StandardColumn, 3>& standard_columns() {
  static const std::array<StandardColumn, 3> columns{
      {{"energy", &ColumnWishes::energy, &RowMeaning::energy, {"e", "energy", "ene", "etot"}},
       {"magnetization",
        &ColumnWishes::magnetization,
        &RowMeaning::magnetization,
        {"m", "mag", "magn", "magnetization", "magnetisation", "|m|"}},
       {"mode", &ColumnWishes::mode, &RowMeaning::mode, {"f"}}}};
  return columns;
}

/// In lower case, and without a unit in brackets.
std::string bare(const std::string& name) {
  const bool bracketed =
      name.ends_with(']') || (name.ends_with(')') && name.find(" (") != std::string::npos);
  return lower_case(
      trim(std::string_view(name).substr(0, bracketed ? name.find_first_of("[(") : name.size())));
}

bool is_count(std::string_view text) {
  return !text.empty() && text.size() < 9 &&
         text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::string list_columns(const TableLayout& layout) {
  if (layout.names.empty())
    return fmt::format("there is no header, so choose by number from 1 to {}", layout.width());
  return fmt::format("the columns are {}, or 1 to {}", fmt::join(layout.names, ", "),
                     layout.width());
}

/// The one column whose name passes, if there is one.
template <class Test>
std::optional<std::size_t> only_column(const TableLayout& layout, const std::string& purpose,
                                       const Test& passes) {
  const auto first = std::ranges::find_if(layout.names, passes);
  if (first == layout.names.end()) return std::nullopt;
  if (const auto second = std::find_if(first + 1, layout.names.end(), passes);
      second != layout.names.end()) {
    throw InputError(fmt::format(
        "{}: both column {} ({}) and column {} ({}) fit; choose one by its number", purpose,
        first - layout.names.begin() + 1, *first, second - layout.names.begin() + 1, *second));
  }
  return static_cast<std::size_t>(first - layout.names.begin());
}

std::optional<std::size_t> named_column(const TableLayout& layout, const std::string& purpose,
                                        const std::string& wish) {
  const auto exact =
      only_column(layout, purpose, [&](const std::string& name) { return name == wish; });
  return exact ? exact : only_column(layout, purpose, [&](const std::string& name) {
    return bare(name) == bare(wish);
  });
}

std::size_t wished_column(const TableLayout& layout, const std::string& purpose,
                          const std::string& wish) {
  std::optional<std::size_t> column =
      is_count(wish) ? std::stoul(wish) - 1 : named_column(layout, purpose, wish);
  if (!column || *column >= layout.width()) {
    throw InputError(
        fmt::format("{}: there is no column {}; {}", purpose, wish, list_columns(layout)));
  }
  return *column;
}

Names used_names(const RowMeaning& meaning) {
  Names names;
  for (const auto& [primary, formula] : meaning.primaries) {
    for (const std::string& name : Formula(formula).names()) {
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  return names;
}

const char* separator_name(char separator) {
  if (separator == kBlanks) return "blanks";
  if (separator == '\t') return "tabs";
  return separator == ',' ? "commas" : "semicolons";
}

}  // namespace

bool ColumnWishes::wants(const std::string& name) const {
  for (const StandardColumn& column : standard_columns()) {
    const std::optional<std::string>& wish = this->*column.wish;
    if ((wish && bare(*wish) == bare(name)) || std::ranges::count(column.usual, bare(name)) > 0)
      return true;
  }
  return std::ranges::count(used_names(declared), name) > 0;
}

ColumnChoice choose_columns(const ColumnWishes& wishes, const TableLayout& layout) {
  ColumnChoice choice{wishes.declared, {}, {}};
  Names parts;
  const auto add = [&](const std::string& role, std::size_t column) {
    choice.columns.push_back(column);
    parts.push_back(fmt::format("{} from column {}{}", role, column + 1,
                                layout.names.empty() ? "" : " (" + layout.names[column] + ")"));
  };
  const bool own_model = !wishes.declared.primaries.empty();
  for (const StandardColumn& standard : standard_columns()) {
    const std::string purpose = std::string("--") + standard.option;
    const std::optional<std::string>& wish = wishes.*standard.wish;
    std::optional<std::size_t> column;
    if (wish && lower_case(*wish) != "none") {
      column = wished_column(layout, purpose, *wish);
    } else if (!wish && (!own_model || standard.wish == &ColumnWishes::energy)) {
      column = only_column(layout, purpose, [&](const std::string& name) {
        return std::ranges::count(standard.usual, bare(name)) > 0;
      });
    }
    if (!column) continue;
    if (std::ranges::count(choice.columns, *column) > 0) {
      throw InputError(fmt::format("{}: column {} is in use already: {}", purpose, *column + 1,
                                   fmt::join(parts, ", ")));
    }
    choice.meaning.*standard.present = true;
    add(standard.option, *column);
  }
  if (!choice.meaning.magnetization && (!own_model || choice.meaning.mode)) {
    throw InputError(
        fmt::format("no column is known to be the magnetisation; give --magnetization, or declare "
                    "a --primary; {}",
                    list_columns(layout)));
  }
  for (const std::string& name : used_names(wishes.declared)) {
    const bool listed = std::ranges::count(layout.names, name) > 0;
    if (!listed && (name == "L" || name == "V" || name == "dim" || name == "beta" || name == "pi"))
      continue;
    const bool numbered = !listed && name[0] == 'c' && is_count(name.substr(1));
    choice.meaning.columns.push_back(name);
    add(name, wished_column(layout, "--primary", numbered ? name.substr(1) : name));
  }
  if (choice.columns.empty()) throw InputError("--primary: no formula uses a column");
  choice.description = fmt::format(
      "{} columns between {}; {}; {}", layout.width(), separator_name(layout.separator),
      fmt::join(parts, ", "), wishes.declared.per_site ? "values per site" : "values are totals");
  return choice;
}

}  // namespace fixscale
