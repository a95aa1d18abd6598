#include "import/meaning/summary_columns.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <regex>
#include <set>

#include "fixscale/internal/magnet.hpp"
#include "fixscale/internal/words.hpp"
#include "schema/names.hpp"

namespace fixscale {

namespace {

/// U for U_avg or mean_U.
std::string without_mean(const std::string& name) {
  static const std::regex mean(R"([_ .](avg|ave|mean)$|^(avg|mean)[_ .])", std::regex::icase);
  return std::regex_replace(name, mean, "");
}

/// What a column of this name would be the error of.
std::vector<std::string> owners_of(const std::string& name) {
  std::vector<std::string> owners;
  for (std::size_t cut = 1; cut < name.size(); ++cut) {
    const auto part = [&](std::size_t first, std::size_t count) {
      const std::string text = name.substr(first, count);
      const std::size_t start = std::min(text.find_first_not_of("_ .-("), text.size());
      return text.substr(start, text.find_last_not_of("_ .-()") + 1 - start);
    };
    const std::string front = part(0, cut);
    const std::string back = part(cut, name.size());
    const bool apart = front.size() + back.size() < name.size();
    const std::string mark = lower_case(front);
    if (is_usual(Usual::error, back) || (apart && back == "e")) owners.push_back(front);
    if (is_usual(Usual::error, front) || mark == "delta" || (apart && mark == "e"))
      owners.push_back(back);
  }
  return owners;
}

/// The sizes in names such as L=8, U4_L16 or L32_err, if there are several. The names lose them.
std::vector<int> take_sizes(std::vector<std::string>& names, const std::string& file_name) {
  static const std::regex sized(R"((?:(.*?)[ _(,]+)?L ?[=_]? ?(\d{1,7})(?![\d.])\)?[ _]*(.*))");
  std::vector<int> sizes(names.size());
  std::vector<std::string> rest = names;
  for (std::size_t c = 0; c < names.size(); ++c) {
    std::smatch parts;
    if (!std::regex_match(names[c], parts, sized)) continue;
    sizes[c] = std::stoi(parts[2]);
    rest[c] = parts.str(1) + (parts.length(1) > 0 && parts.length(3) > 0 ? "_" : "") + parts.str(3);
    if (rest[c].empty()) rest[c] = file_name;
  }
  std::set<int> distinct(sizes.begin(), sizes.end());
  distinct.erase(0);
  if (distinct.size() < 2) return std::vector<int>(names.size());
  names = rest;
  return sizes;
}

/// A name in the same letter case wins, so that m_err is not the error of M.
void link_errors(const std::vector<std::string>& names, const std::vector<int>& sizes,
                 std::vector<std::optional<std::size_t>>& errors) {
  const auto link = [&](std::size_t error, const std::string& owner, bool exactly) {
    for (std::size_t c = 0; c < names.size(); ++c) {
      const auto is_owner = [&](const std::string& name) {
        return exactly ? name == owner : same_name(name, owner);
      };
      if (c != error && !errors[c] && sizes[c] == sizes[error] &&
          std::ranges::count(errors, error) == 0 &&
          (is_owner(names[c]) || is_owner(without_mean(names[c]))))
        errors[c] = error;
    }
  };
  for (const bool exactly : {true, false}) {
    for (std::size_t c = 0; c < names.size(); ++c) {
      for (const std::string& owner : owners_of(names[c])) link(c, owner, exactly);
    }
  }
  // dU may also be a derivative, which then has an error of its own.
  for (std::size_t c = 1; c < names.size(); ++c) {
    const std::string& name = names[c];
    if (errors[c] || std::ranges::count(errors, c) > 0) continue;
    if (!errors[c - 1] && (is_usual(Usual::error, name) || name == "+-" || name == "±"))
      errors[c - 1] = c;
    if (name.size() > 1 && name[0] == 'd') link(c, name.substr(name[1] == '_' ? 2 : 1), true);
  }
}

}  // namespace

std::vector<ValueColumn> find_value_columns(const ColumnOptions& requested, const Header& header,
                                            const std::string& file_name) {
  constexpr std::size_t kWidestSummary = 256;
  if (header.width() > kWidestSummary) return {};
  std::vector<std::string> names;
  std::vector<std::optional<std::size_t>> errors;
  for (const Column& column : header.columns) {
    names.push_back(plain_name(column.name).substr(0, 64));
    errors.push_back(column.error);
  }
  const std::vector<int> sizes = take_sizes(names, file_name);
  link_errors(names, sizes, errors);
  std::map<std::size_t, Formula> formulas;
  for (const auto& [name, formula] : requested.errors) {
    const std::size_t column = require_column(header, "--error", name);
    formulas.emplace(column, formula);
    errors[column].reset();
    if (names[column].empty()) names[column] = name;
  }
  for (const auto& list : {requested.couplings, requested.observables}) {
    for (const auto& [name, formula] : list) {
      for (const std::string& used : Formula(formula).names()) {
        for (std::size_t c = 0; c < names.size(); ++c) {
          if (names[c].empty() && used == fmt::format("c{}", c + 1)) names[c] = used;
        }
      }
    }
  }
  std::vector<ValueColumn> values;
  for (std::size_t c = 0; c < names.size(); ++c) {
    if (names[c].empty() ||
        std::ranges::none_of(header.columns[c].opening, [](double x) { return std::isfinite(x); }))
      continue;
    values.push_back({c, names[c], sizes[c], errors[c]});
    if (formulas.contains(c)) values.back().error_formula = formulas.at(c);
  }
  if (std::ranges::any_of(values, has_error)) std::erase_if(values, std::not_fn(has_error));
  return values;
}

Quantity quantity_of(const std::string& column) {
  Quantity quantity{without_mean(column), "", Role::observable};
  if (is_usual(Usual::coupling, quantity.name)) quantity.role = Role::coupling;
  if (is_usual(Usual::specific_heat, quantity.name) ||
      is_power_of(Usual::energy, '2', quantity.name))
    quantity.role = Role::plain;
  if (is_usual(Usual::susceptibility, quantity.name)) quantity = magnet::chi();
  if (is_usual(Usual::energy, quantity.name)) quantity = magnet::energy();
  if (quantity.name.size() > 2 && quantity.name.starts_with('|') && quantity.name.ends_with('|'))
    quantity.name = "abs_" + quantity.name.substr(1, quantity.name.size() - 2);
  std::ranges::replace_if(
      quantity.name, [](char letter) { return !is_name(std::string{'_', letter}); }, '_');
  if (!is_name(quantity.name) || quantity.name == "V" || quantity.name == "pi")
    quantity.name.insert(0, "_");
  quantity.formula = quantity.name + "_value";
  return quantity;
}

// A column's name means the table's value, even where a formula redefines it.
void add_declared(const ColumnOptions& requested, const Named<std::string>& columns,
                  Schema& schema) {
  static const std::regex word(R"(\w+|\W)");
  // A declared coupling stands for the columns that it uses.
  for (Quantity& quantity : schema.quantities) {
    if (quantity.role == Role::coupling && !requested.couplings.empty())
      quantity.role = Role::plain;
  }
  for (const auto& [list, role] : {std::pair(&requested.couplings, Role::coupling),
                                   {&requested.observables, Role::observable}}) {
    for (const auto& [name, formula] : *list) {
      Quantity declared{name, "", role};
      for (std::sregex_iterator part(formula.begin(), formula.end(), word), end; part != end;
           ++part) {
        const std::string* const column = find_named(columns, part->str());
        declared.formula += column != nullptr ? *column : part->str();
      }
      std::erase_if(schema.quantities,
                    [&](const Quantity& one) { return one.name == declared.name; });
      schema.quantities.push_back(declared);
    }
  }
  check_schema(schema);
}

}  // namespace fixscale
