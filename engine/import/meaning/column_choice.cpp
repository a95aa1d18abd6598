#include "import/meaning/column_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <sstream>

#include "fixscale/errors.hpp"
#include "fixscale/internal/words.hpp"
#include "import/meaning/column_names.hpp"
#include "import/meaning/table_schema.hpp"

namespace fixscale {
namespace {

constexpr std::array<Usual, 3> kMoments{Usual::m2, Usual::m4, Usual::m6};

/// The mean of a square exceeds the square of the mean (Jensen). In single measurements rounding
/// makes it fall short as often.
bool exceeds_square(const std::vector<double>& squares, const std::vector<double>& values) {
  std::set<double> above;
  std::size_t below = 0;
  double excess = 0;
  double total = 0;
  for (std::size_t i = 0; i < std::min(squares.size(), values.size()); ++i) {
    const double square = values[i] * values[i];
    if (squares[i] > square * (1 + 1e-6)) above.insert(values[i]);
    if (squares[i] < square * (1 - 1e-6)) ++below;
    excess += squares[i] - square;
    total += square;
  }
  return 20 * below <= above.size() && (above.size() >= 12 || excess > 0.02 * total);
}

class Chooser {
 public:
  Chooser(const ColumnOptions& requested, const Header& header)
      : requested_(requested), header_(header) {}

  // The order of the columns gives the data their identity, and must stay as it is.
  ColumnChoice choose() {
    RowMeaning& meaning = choice_.meaning;
    meaning.per_site = requested_.per_site;
    const bool unasked = requested_.primaries.empty();
    const std::vector<std::size_t> magnetization = usual_magnetization();
    const std::vector<std::size_t> moments =
        magnetization.size() > 1 ? std::vector<std::size_t>() : moment_columns();
    meaning.rows = requested_.rows.value_or(has_bins(magnetization, moments) ? Rows::bins
                                                                             : Rows::measurements);
    const bool bins = meaning.rows == Rows::bins;

    const std::vector<Operand> energy =
        take("energy", requested_.energy,
             requested_.energy ? Columns() : usual("energy", Usual::energy));
    if (energy.size() > 1)
      throw InputError("--energy: it has no components; write their sum as a formula");
    if (!energy.empty()) meaning.energy = energy[0];
    const bool by_moments = !requested_.moments.empty() ||
                            (unasked && !moments.empty() && !is_none(requested_.magnetization) &&
                             (bins || (magnetization.empty() && !requested_.magnetization)));
    if (by_moments) {
      for (const std::size_t column : moments)
        meaning.moments.push_back(
            plain(fmt::format("M^{}", 2 * meaning.moments.size() + 2), "--moments", column));
    } else {
      meaning.magnetization =
          take("magnetization", requested_.magnetization, unasked ? magnetization : Columns());
    }
    meaning.mode = take("mode", requested_.mode,
                        unasked && !requested_.mode ? usual("mode", Usual::mode) : Columns());
    if (const Columns squared = usual("energy", Usual::energy_squared);
        bins && meaning.energy && !meaning.energy->formula && !squared.empty())
      meaning.energy_squared = plain("E^2", "--energy", squared[0]);
    for (const auto& [name, formula] : requested_.primaries)
      meaning.primaries.push_back(formula_of("--primary", formula));
    check_enough();
    meaning.schema = table_schema(meaning, requested_);
    choice_.description = fmt::format("{} columns {}; {}; {}{}", header_.width(), header_.form,
                                      fmt::join(parts_, ", "),
                                      requested_.per_site ? "values per site" : "values are totals",
                                      bins ? "; rows are means over bins" : "");
    return choice_;
  }

 private:
  using Columns = std::vector<std::size_t>;

  static bool is_none(const std::optional<std::string>& given) {
    return given && lower_case(*given) == "none";
  }

  [[nodiscard]] Columns usual(const std::string& role, Usual meaning) const {
    const std::optional<std::size_t> column = usual_column(header_, "--" + role, meaning);
    return column ? Columns{*column} : Columns();
  }

  [[nodiscard]] Columns usual_magnetization() const {
    if (requested_.magnetization || !requested_.primaries.empty()) return {};
    for (const Usual meaning : {Usual::magnetization, Usual::abs_magnetization}) {
      if (Columns found = usual("magnetization", meaning); !found.empty()) return found;
    }
    // If the energy has components too, they are runs or temperatures.
    if (!components_of(header_, "E").empty() || !components_of(header_, "energy").empty())
      return {};
    for (const char* name : {"M", "mag", "magnetization"}) {
      if (Columns found = components_of(header_, name); !found.empty()) return found;
    }
    return {};
  }

  [[nodiscard]] Columns moment_columns() const {
    Columns columns;
    for (const std::string& given : requested_.moments)
      columns.push_back(require_column(header_, "--moments", given));
    for (std::size_t k = 0;
         requested_.moments.empty() && k < kMoments.size() && columns.size() == k; ++k) {
      const auto found = std::ranges::find_if(
          header_.names, [&](const std::string& name) { return is_usual(kMoments[k], name); });
      if (found == header_.names.end()) continue;
      const auto column = static_cast<std::size_t>(found - header_.names.begin());
      if (std::ranges::all_of(header_.opening[column], [](double value) { return value >= 0; }))
        columns.push_back(column);
    }
    return columns;
  }

  [[nodiscard]] bool has_bins(Columns magnetization, const Columns& moments) const {
    if (header_.binned || moments.empty()) return header_.binned;
    const auto& opening = header_.opening;
    if (moments.size() > 1) return exceeds_square(opening[moments[1]], opening[moments[0]]);
    if (magnetization.empty()) magnetization = usual("magnetization", Usual::magnetization);
    // M^2 alone does not tell, and bins are the safe guess.
    if (magnetization.empty()) return !requested_.magnetization && requested_.primaries.empty();
    return exceeds_square(opening[moments[0]], opening[magnetization[0]]);
  }

  std::size_t add_slot(const std::string& role, const std::string& symbol, std::size_t column) {
    choice_.columns.push_back(column);
    choice_.meaning.symbols.push_back(symbol);
    parts_.push_back(fmt::format("{} from {}", role, describe_column(header_, column)));
    return choice_.columns.size() - 1;
  }

  Operand plain(const std::string& role, const std::string& purpose, std::size_t column) {
    if (!taken_.insert(column).second) {
      throw InputError(
          fmt::format("{}: column {} is in use already: {}; if each quantity has a file of its "
                      "own, give --join, and count the columns on through the files",
                      purpose, column + 1, fmt::join(parts_, ", ")));
    }
    return {add_slot(role, "", column)};
  }

  Operand formula_of(const std::string& purpose, const std::string& text) {
    Operand operand{0, parsed(purpose, text)};
    for (const std::string& name : operand.formula->names()) {
      const bool listed = std::ranges::count(header_.names, name) > 0;
      if (std::ranges::count(choice_.meaning.symbols, name) > 0 || (!listed && is_constant(name)))
        continue;
      const bool numbered = !listed && name.size() > 1 && name[0] == 'c' &&
                            name.find_first_not_of("0123456789", 1) == std::string::npos;
      add_slot(name, name, require_column(header_, purpose, numbered ? name.substr(1) : name));
    }
    if (purpose != "--primary" && std::ranges::all_of(operand.formula->names(), is_constant))
      throw InputError(fmt::format("{}: {} uses no column; {}. In a formula they are c1, c2, ...",
                                   purpose, text, list_columns(header_)));
    return operand;
  }

  [[nodiscard]] Formula parsed(const std::string& purpose, const std::string& text) const try {
    return Formula(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}; {}. In a formula they are also c1, c2, ...", purpose,
                                 error.what(), list_columns(header_)));
  }

  static bool is_constant(const std::string& name) {
    return name == "L" || name == "V" || name == "dim" || name == "beta" || name == "pi";
  }

  /// What an option names, or else the `found` columns.
  std::vector<Operand> take(const std::string& role, const std::optional<std::string>& given,
                            Columns found) {
    const std::string purpose = "--" + role;
    std::vector<Operand> operands;
    if (is_none(given)) return operands;
    if (given) {
      const std::optional<std::size_t> whole = find_column(header_, purpose, *given);
      found = whole ? Columns{*whole} : components_of(header_, *given);
    }
    for (const std::size_t column : found) operands.push_back(plain(role, purpose, column));
    std::istringstream list(operands.empty() ? given.value_or("") : "");
    for (std::string part; std::getline(list, part, ',');) {
      part = trim(part);
      if (find_column(header_, purpose, part) ||
          part.find_first_of("+-*/^(c") == std::string::npos) {
        operands.push_back(plain(role, purpose, require_column(header_, purpose, part)));
      } else {
        parts_.push_back(fmt::format("{} is {}", role, part));
        operands.push_back(formula_of(purpose, part));
      }
    }
    return operands;
  }

  void check_enough() const {
    const RowMeaning& meaning = choice_.meaning;
    const bool has_m = !meaning.magnetization.empty() || !meaning.moments.empty();
    const bool energy_alone = meaning.energy && (is_none(requested_.magnetization) ||
                                                 requested_.energy || header_.width() <= 2);
    if (!has_m && (!meaning.mode.empty() || (meaning.primaries.empty() && !energy_alone))) {
      throw InputError(
          fmt::format("no column is known to be the magnetisation; give --magnetization, which may "
                      "be none, or declare a --primary; {}",
                      list_columns(header_)));
    }
    if (choice_.columns.empty()) throw InputError("--primary: no formula uses a column");
  }

  const ColumnOptions& requested_;
  const Header& header_;
  ColumnChoice choice_;
  std::vector<std::string> parts_;
  std::set<std::size_t> taken_;
};

}  // namespace

bool is_wanted(const ColumnOptions& requested, const std::string& name) {
  std::string texts;
  for (const auto& given : {requested.energy, requested.magnetization, requested.mode}) {
    if (given && same_name(*given, name)) return true;
    texts += given.value_or("") + " ";
  }
  for (const auto& [primary, formula] : requested.primaries) texts += formula + " ";
  std::ranges::replace_if(
      texts,
      [](char letter) {
        return std::string_view("+-*/^(),").find(letter) != std::string_view::npos;
      },
      ' ');
  if (is_name(name) && (" " + texts).find(" " + name + " ") != std::string::npos) return true;
  return std::ranges::any_of(
      std::array{Usual::energy, Usual::magnetization, Usual::abs_magnetization, Usual::mode,
                 Usual::m2, Usual::m4, Usual::susceptibility},
      [&](Usual meaning) { return is_usual(meaning, name); });
}

ColumnChoice choose_columns(const ColumnOptions& requested, const Header& header) {
  return Chooser(requested, header).choose();
}

}  // namespace fixscale
