#include "import/meaning/summary_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cctype>
#include <cmath>

#include "fixscale/errors.hpp"
#include "fixscale/internal/magnet.hpp"
#include "import/meaning/column_names.hpp"
#include "schema/names.hpp"

namespace fixscale {

namespace {

constexpr std::size_t kMostValues = 32;
constexpr const char* kSuffix = "_value";

std::optional<std::size_t> error_of(const Header& header, std::size_t column, bool with_d) {
  const std::string& name = header.names[column];
  if (name.empty()) return std::nullopt;
  const auto names_error = [&](const std::string& other, bool next) {
    for (const std::string mark : {"err", "error", "sigma", "stderr", "se", "sem"}) {
      for (const char* between : {"_", "", " ", ".", "-"}) {
        if (same_name(other, name + between + mark) || same_name(other, mark + between + name))
          return true;
      }
      if (next && (same_name(other, mark) || other == "+-" || other == "±")) return true;
    }
    return false;
  };
  for (std::size_t other = 0; other < header.width(); ++other) {
    if (names_error(header.names[other], other == column + 1)) return other;
  }
  // dU may also be a derivative, which then has an error of its own.
  const std::size_t next = column + 1;
  if (with_d && next < header.width() &&
      (header.names[next] == "d" + name || header.names[next] == "d_" + name) &&
      !error_of(header, next, false))
    return next;
  return std::nullopt;
}

bool is_word_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

Quantity quantity_of(const std::string& column) {
  Quantity quantity{column, "", is_usual(Usual::coupling, column) ? Role::coupling : Role::plain};
  if (is_usual(Usual::susceptibility, column)) quantity = magnet::chi();
  if (is_usual(Usual::energy, column)) quantity = magnet::energy();
  std::ranges::replace_if(quantity.name, [](char letter) { return !is_word_letter(letter); }, '_');
  if (!is_name(quantity.name)) quantity.name.insert(0, "_");
  quantity.formula = quantity.name + kSuffix;
  return quantity;
}

/// In a declared formula, a column's name means the table's value, even where a formula redefines
/// it.
std::string in_primaries(const std::string& formula, const Named<std::string>& primaries) {
  std::string text;
  for (auto at = formula.begin(); at != formula.end();) {
    const auto end =
        is_word_letter(*at) ? std::find_if_not(at, formula.end(), is_word_letter) : at + 1;
    const std::string word(std::exchange(at, end), end);
    const std::string* const primary = find_named(primaries, word);
    text += primary != nullptr ? *primary : word;
  }
  return text;
}

}  // namespace

bool has_errors(const Header& header) {
  constexpr std::size_t kWidestSummary = 256;
  for (std::size_t column = 0; column < header.width() && header.width() <= kWidestSummary;
       ++column) {
    if (error_of(header, column, true)) return true;
  }
  return false;
}

ColumnChoice choose_summary(const ColumnOptions& requested, const Header& header) {
  if (!has_errors(header))
    throw InputError("a summary needs values with errors, in columns such as U4 and U4_err; " +
                     list_columns(header));
  if (requested.energy || requested.magnetization || requested.mode || requested.per_site ||
      !requested.primaries.empty() || !requested.moments.empty())
    throw InputError(
        "the table is a summary, whose values are taken as they are; give formulas of its columns "
        "as --coupling or --observable");
  ColumnChoice choice;
  Schema& schema = choice.meaning.schema = {{{"summary", {}, "", ""}}, {}};
  choice.meaning.rows = schema.rows = Rows::summary;
  Named<std::string> primaries;
  std::vector<std::string> parts;
  for (std::size_t column = 0; column < header.width(); ++column) {
    const std::optional<std::size_t> error = error_of(header, column, true);
    if (!error) continue;
    const Quantity& quantity = schema.quantities.emplace_back(quantity_of(header.names[column]));
    schema.channels[0].primaries.push_back(quantity.formula);
    primaries.insert(primaries.end(),
                     {{quantity.name, quantity.formula}, {header.names[column], quantity.formula}});
    choice.columns.insert(choice.columns.end(), {column, *error});
    parts.push_back(fmt::format("{}{} from columns {} and {}",
                                quantity.role == Role::coupling ? "the coupling " : "",
                                quantity.name, column + 1, *error + 1));
  }
  if (parts.size() > kMostValues)
    throw InputError(fmt::format("a summary has {} values at most; --ignore some", kMostValues));
  // A declared coupling stands for the columns that it uses.
  for (Quantity& quantity : schema.quantities) {
    if (quantity.role == Role::coupling && !requested.couplings.empty())
      quantity.role = Role::plain;
  }
  for (const auto& [list, role] : {std::pair(&requested.couplings, Role::coupling),
                                   {&requested.observables, Role::observable}}) {
    for (const auto& declared : *list) {
      std::erase_if(schema.quantities,
                    [&](const Quantity& quantity) { return quantity.name == declared.first; });
      schema.quantities.push_back({declared.first, in_primaries(declared.second, primaries), role});
    }
  }
  check_schema(schema);
  choice.meaning.symbols.resize(choice.columns.size());
  choice.description = fmt::format("{} columns {}; a summary, with {}", header.width(), header.form,
                                   fmt::join(parts, ", "));
  return choice;
}

// Value k is moved up in block 2k and down in block 2k + 1. The squared error of a mean of n blocks
// is the sum of their squared deviations over n (n - 1).
std::vector<double> blocks_of_summary(std::span<const double> row) {
  constexpr std::size_t kFewestBlocks = 16;
  const std::size_t values = row.size() / 2;
  const std::size_t blocks = std::max(2 * values, kFewestBlocks);
  std::vector<double> table(blocks * values);
  for (std::size_t k = 0; k < values; ++k) {
    const double error = row[2 * k + 1];
    if (error < 0) throw InputError(fmt::format("the error {} is negative", error));
    for (std::size_t block = 0; block < blocks; ++block) table[block * values + k] = row[2 * k];
    const double move = error * std::sqrt(static_cast<double>(blocks * (blocks - 1)) / 2);
    table[2 * k * values + k] += move;
    table[(2 * k + 1) * values + k] -= move;
  }
  return table;
}

}  // namespace fixscale
