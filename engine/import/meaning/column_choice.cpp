#include "import/meaning/column_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <set>
#include <sstream>

#include "evaluate/imported.hpp"
#include "fixscale/internal/magnet.hpp"
#include "fixscale/internal/words.hpp"
#include "schema/names.hpp"

namespace fixscale {
namespace {

using Columns = std::vector<std::size_t>;
using Texts = std::vector<std::string>;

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

/// Writes each primary as a formula of the row. Its own names begin with two underscores.
class Chooser {
 public:
  Chooser(const IngestOptions& options, const Header& header, Schema blank)
      : requested_(options.columns),
        header_(header),
        thermal_(options.point.series.control.empty()) {
    choice_.schema = std::move(blank);
    choice_.schema.channels = {{kTableChannel, {}, "", ""}};
  }

  ColumnChoice choose() {
    const bool unasked = requested_.primaries.empty();
    const Columns magnetization = usual_magnetization();
    const Columns moments = magnetization.size() > 1 ? Columns() : moment_columns();
    const bool bins =
        requested_.rows ? requested_.rows == Rows::bins : has_bins(magnetization, moments);
    choice_.schema.rows = bins ? Rows::bins : Rows::measurements;
    const bool by_moments = !requested_.moments.empty() ||
                            (unasked && !moments.empty() && !is_none(requested_.magnetization) &&
                             (bins || (magnetization.empty() && !requested_.magnetization)));

    const Texts e = take("energy", requested_.energy, Usual::energy, true);
    if (e.size() > 1)
      throw InputError("--energy: it has no components; write their sum as a formula");
    Texts powers;
    for (const std::size_t column : by_moments ? moments : Columns())
      powers.push_back(plain(fmt::format("M^{}", 2 * powers.size() + 2), "--moments", column));
    const Texts m =
        by_moments ? Texts() : take("magnetization", requested_.magnetization, magnetization);
    const Texts f = take("mode", requested_.mode, Usual::mode, unasked);
    if (!e.empty()) add_energy(e[0], bins);
    const bool has_m2 = add_magnetization(m, powers, bins);
    if (!f.empty())
      add("f", f.size() == 1 ? scaled(f[0], 1) : squared_length(f),
          has_m2 ? magnet::r_xi() : Quantity{"mode", "f/V"});
    for (const auto& [name, formula] : requested_.primaries) {
      choice_.schema.channels[0].primaries.push_back(name);
      choice_.primaries.emplace_back("__own", Formula(formula_of("--primary", formula)));
    }
    const bool energy_alone =
        !e.empty() && (requested_.magnetization || requested_.energy || header_.width() == 1);
    if (m.empty() && powers.empty() && (!f.empty() || (unasked && !energy_alone))) {
      throw InputError(fmt::format(
          "no column is known to be the magnetisation; give --magnetization, which may be none, or "
          "declare a --primary. If it is a table of results, name L and T with --columns; {}",
          list_columns(header_)));
    }
    if (choice_.columns.empty()) throw InputError("--primary: no formula uses a column");
    add_declared(bins);
    choice_.description = fmt::format("{}; {}{}", fmt::join(parts_, ", "),
                                      requested_.per_site ? "values per site" : "values are totals",
                                      bins ? "; rows are means over bins" : "");
    return choice_;
  }

 private:
  static bool is_none(const std::optional<std::string>& given) {
    return given && lower_case(*given) == "none";
  }

  /// It refuses an array of that name that cannot be read.
  [[nodiscard]] Columns usual(const std::string& role, const NameTest& passes) const {
    if (const auto column = only_column(header_, "--" + role, passes)) return {*column};
    for (const auto& [name, reason] : header_.left_out) {
      if (passes(name))
        throw InputError(
            fmt::format("{} {}; to do without it, give --ignore {}", name, reason, name));
    }
    return {};
  }
  [[nodiscard]] Columns usual(const std::string& role, Usual meaning) const {
    return usual(role, [&](const std::string& name) { return is_usual(meaning, name); });
  }

  /// M_1, M_2, ..., or Mx, My, ...; none unless there are two.
  [[nodiscard]] Columns components_of(const std::string& vector) const {
    for (const std::string_view form : {"_1", "1", "_x", "x"}) {
      Columns columns;
      for (std::size_t k = 0; k == columns.size() && (form.back() == '1' || k < 3); ++k) {
        const std::string own =
            vector + (form[0] == '_' ? "_" : "") +
            (form.back() == '1' ? std::to_string(k + 1) : std::string(1, "xyz"[k]));
        if (const auto column =
                only_column(header_, vector, [&](auto& name) { return same_name(name, own); }))
          columns.push_back(*column);
      }
      // Of M1 and M2, the second is a square unless it has both signs.
      if (columns.size() > 1 && (form != "1" || has_negatives(columns[1]))) return columns;
    }
    return {};
  }

  [[nodiscard]] bool has_negatives(std::size_t column) const {
    return !std::ranges::all_of(header_.columns[column].opening,
                                [](double value) { return value >= 0; });
  }

  [[nodiscard]] Columns usual_magnetization() const {
    if (requested_.magnetization || !requested_.primaries.empty()) return {};
    for (const Usual meaning : {Usual::magnetization, Usual::abs_magnetization}) {
      if (Columns found = usual("magnetization", meaning); !found.empty()) return found;
    }
    // If the energy has components too, they are runs or temperatures.
    if (!components_of("E").empty() || !components_of("energy").empty()) return {};
    for (const char* name : {"M", "mag", "magnetization"}) {
      if (Columns found = components_of(name); !found.empty()) return found;
    }
    return {};
  }

  [[nodiscard]] Columns moment_columns() const {
    Columns columns;
    for (const std::string& given : requested_.moments)
      columns.push_back(require_column(header_, "--moments", given));
    for (const char power : std::string_view(requested_.moments.empty() ? "246" : "")) {
      const auto found = std::ranges::find_if(header_.columns, [&](const Column& column) {
        return is_power_of(Usual::magnetization, power, column.name);
      });
      const auto column = static_cast<std::size_t>(found - header_.columns.begin());
      if (column == header_.width() || has_negatives(column)) break;
      columns.push_back(column);
    }
    return columns;
  }

  [[nodiscard]] bool has_bins(Columns magnetization, const Columns& moments) const {
    if (header_.binned || moments.empty()) return header_.binned;
    const auto opening = [&](std::size_t column) { return header_.columns[column].opening; };
    if (moments.size() > 1) return exceeds_square(opening(moments[1]), opening(moments[0]));
    if (magnetization.empty()) magnetization = usual("magnetization", Usual::magnetization);
    // M^2 alone does not tell, and bins are the safe guess.
    if (magnetization.empty()) return !requested_.magnetization && requested_.primaries.empty();
    return exceeds_square(opening(moments[0]), opening(magnetization[0]));
  }

  std::string add_symbol(const std::string& role, const std::string& symbol, std::size_t column) {
    choice_.symbols.emplace_back(symbol, choice_.columns.size());
    choice_.columns.push_back(column);
    parts_.push_back(fmt::format("{} from {}", role, describe_column(header_, column)));
    return symbol;
  }

  std::string plain(const std::string& role, const std::string& purpose, std::size_t column) {
    const std::string symbol = fmt::format("__{}", column);
    if (find_named(choice_.symbols, symbol) == nullptr) return add_symbol(role, symbol, column);
    throw InputError(fmt::format(
        "{}: column {} is in use already: {}; if each quantity has a file of its own, give --join, "
        "and count the columns on through the files",
        purpose, column + 1, fmt::join(parts_, ", ")));
  }

  std::string formula_of(const std::string& purpose, const std::string& text) try {
    bool uses_column = purpose == "--primary";
    for (const std::string& name : Formula(text).names()) {
      const bool constant =
          name == "L" || name == "V" || name == "dim" || name == "beta" || name == "pi";
      if (constant && std::ranges::count(header_.columns, name, &Column::name) == 0) continue;
      uses_column = true;
      if (find_named(choice_.symbols, name) == nullptr)
        add_symbol(name, name, require_column(header_, purpose, name));
    }
    if (!uses_column) throw InputError(fmt::format("{} uses no column", text));
    return "(" + text + ")";
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(purpose)) throw;
    throw InputError(fmt::format("{}: {}; {}. In a formula they are also c1, c2, ...", purpose,
                                 error.what(), list_columns(header_)));
  }

  /// What an option names, or else the `found` columns.
  Texts take(const std::string& role, const std::optional<std::string>& given, Columns found) {
    const std::string purpose = "--" + role;
    Texts operands;
    if (is_none(given)) return operands;
    if (given) {
      const std::optional<std::size_t> whole = find_column(header_, purpose, *given);
      found = whole ? Columns{*whole} : components_of(*given);
    }
    for (const std::size_t column : found) operands.push_back(plain(role, purpose, column));
    std::istringstream list(operands.empty() ? given.value_or("") : "");
    for (std::string part; std::getline(list, part, ',');) {
      part = trim(part);
      if (find_column(header_, purpose, part) ||
          part.find_first_of("+-*/^(") == std::string::npos) {
        operands.push_back(plain(role, purpose, require_column(header_, purpose, part)));
      } else {
        parts_.push_back(fmt::format("{} is {}", role, part));
        operands.push_back(formula_of(purpose, part));
      }
    }
    return operands;
  }
  Texts take(const std::string& role, const std::optional<std::string>& given, Usual meaning,
             bool unasked) {
    return take(role, given, unasked && !given ? usual(role, meaning) : Columns());
  }

  [[nodiscard]] std::string scaled(const std::string& operand, std::size_t power) const {
    std::string factors;
    for (std::size_t k = 0; requested_.per_site && k < power; ++k) factors += "__V*";
    return factors + operand;
  }
  [[nodiscard]] std::string squared_length(Texts components) const {
    for (std::string& component : components) component = "(" + scaled(component, 1) + ")^2";
    return fmt::format("{}", fmt::join(components, "+"));
  }

  void add(const std::string& primary, const std::string& formula, const Quantity& quantity) {
    choice_.schema.channels[0].primaries.push_back(primary);
    choice_.primaries.emplace_back("__" + primary, Formula(formula));
    (quantity.role == Role::coupling ? couplings_ : choice_.schema.quantities).push_back(quantity);
  }

  // Against another parameter than beta, the energy is one more observable.
  void add_energy(const std::string& energy, bool bins) {
    add("e", scaled(energy, 1), magnet::energy());
    if (!thermal_) return;
    if (!bins) {
      choice_.schema.channels[0].conjugate = "e";
      choice_.schema.channels[0].exponent = "-beta";
      choice_.schema.quantities.push_back(magnet::specific_heat());
      return;
    }
    const Columns squared =
        usual("energy", [](auto& name) { return is_power_of(Usual::energy, '2', name); });
    if (!squared.empty() && energy.starts_with("__"))
      add("e2", scaled(plain("E^2", "--energy", squared[0]), 2), heat_from_moments());
  }

  /// False if that gives no M^2.
  bool add_magnetization(const Texts& components, Texts powers, bool bins) {
    for (std::size_t k = 0; k < powers.size(); ++k) powers[k] = scaled(powers[k], 2 * k + 2);
    if (bins && !components.empty())
      add("abs_m", "sqrt(" + squared_length(components) + ")", {"magnetization", "abs_m/V"});
    if (!bins && components.size() + powers.size() > 0)
      powers = {powers.empty() ? squared_length(components) : powers[0], "__m2*__m2", "__m4*__m2"};
    const std::array quantities{magnet::chi(), magnet::u4(), magnet::u6()};
    for (std::size_t k = 0; k < powers.size(); ++k)
      add(fmt::format("m{}", 2 * k + 2), powers[k], quantities.at(k));
    return !powers.empty();
  }

  void add_declared(bool bins) {
    std::vector<Quantity>& quantities = choice_.schema.quantities;
    for (const auto& [name, formula] : requested_.couplings)
      couplings_.push_back({name, formula, Role::coupling});
    quantities.insert(quantities.end(), couplings_.begin(), couplings_.end());
    for (const auto& [name, formula] : requested_.observables)
      quantities.push_back({name, formula, Role::observable});
    for (const Quantity& coupling : couplings_) {
      const Quantity slope = magnet::slope_of(coupling.name);
      if (!bins && thermal_ && find_named(requested_.observables, slope.name) == nullptr)
        quantities.push_back(slope);
    }
    check_schema(choice_.schema);
  }

  const ColumnOptions& requested_;
  const Header& header_;
  bool thermal_;
  ColumnChoice choice_;
  std::vector<Quantity> couplings_;
  Texts parts_;
};

}  // namespace

ColumnChoice choose_columns(const IngestOptions& options, const Header& header, Schema blank) {
  return Chooser(options, header, std::move(blank)).choose();
}

void ColumnChoice::map_rows(const Named<double>& constants, std::span<const double> rows,
                            std::vector<double>& table) const {
  using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  constexpr Eigen::Index kRowsAtATime = 1024;
  const Eigen::Index count = std::ssize(rows) / std::ssize(columns);
  table.resize(static_cast<std::size_t>(count) * primaries.size());
  const Eigen::Map<const Table> in(rows.data(), count, std::ssize(columns));
  Eigen::Map<Table> out(table.data(), count, std::ssize(primaries));
  RowSymbols values;
  for (Eigen::Index row = 0; row < count; row += kRowsAtATime) {
    const Eigen::Index length = std::min(kRowsAtATime, count - row);
    if (row == 0 || length < kRowsAtATime) {
      for (const auto& [name, value] : constants) values[name].setConstant(length, value);
      values["__V"] = values["V"];
    }
    for (const auto& [name, k] : symbols)
      values[name] = in.col(static_cast<Eigen::Index>(k)).segment(row, length);
    for (Eigen::Index k = 0; const auto& [name, formula] : primaries) {
      Eigen::ArrayXd own = formula.evaluate_rows(values);
      out.col(k++).segment(row, length) = own;
      values[name] = std::move(own);
    }
  }
}

std::optional<std::size_t> ColumnChoice::usual(const std::string& primary) const {
  for (std::size_t k = 0; k < primaries.size(); ++k) {
    if (primaries[k].first == "__" + primary) return k;
  }
  return std::nullopt;
}

}  // namespace fixscale
