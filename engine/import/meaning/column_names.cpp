#include "import/meaning/column_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <map>

#include "fixscale/errors.hpp"
#include "fixscale/internal/words.hpp"

namespace fixscale {

namespace {

std::string without_unit(const std::string& name) {
  const bool bracketed =
      name.ends_with(']') || (name.ends_with(')') && name.find(" (") != std::string::npos);
  std::string_view word =
      trim(std::string_view(name).substr(0, bracketed ? name.find_first_of("[(") : name.size()));
  if (word.starts_with('<') && word.ends_with('>')) word = word.substr(1, word.size() - 2);
  return std::string(word);
}

bool is_count(std::string_view text) {
  return !text.empty() && text.size() < 9 &&
         text.find_first_not_of("0123456789") == std::string_view::npos;
}

bool is_power(Usual base, char power, std::string word) {
  if (!word.ends_with(power)) return false;
  word.pop_back();
  while (word.ends_with('^') || word.ends_with('*')) word.pop_back();
  return is_usual(base, word);
}

std::optional<std::size_t> only_column(const Header& header, const std::string& purpose,
                                       const NameTest& passes) {
  const auto first = std::ranges::find_if(header.names, passes);
  if (first == header.names.end()) return std::nullopt;
  const auto column = static_cast<std::size_t>(first - header.names.begin());
  if (const auto second = std::find_if(first + 1, header.names.end(), passes);
      second != header.names.end()) {
    throw InputError(fmt::format(
        "{}: both {} and {} fit; choose one by its number", purpose,
        describe_column(header, column),
        describe_column(header, static_cast<std::size_t>(second - header.names.begin()))));
  }
  return column;
}

}  // namespace

bool is_usual(Usual meaning, const std::string& name) {
  static const std::map<Usual, std::vector<std::string>> usual{
      {Usual::energy, {"e", "energy", "ene", "etot"}},
      {Usual::magnetization, {"m", "mag", "magn", "magnetization", "magnetisation"}},
      {Usual::abs_magnetization,
       {"|m|", "absm", "abs_m", "m_abs", "mabs", "absmagnetization", "|magnetization|"}},
      {Usual::mode, {"f"}},
      {Usual::size, {"lx", "ly", "lz", "lattice size", "lattice_size", "system l", "lattice l"}},
      {Usual::temperature, {"temp", "temperature", "kt", "kbt", "k_bt"}},
      {Usual::beta, {"beta", "β", "1/t", "inverse temperature", "inverse_temperature"}},
      {Usual::dim, {"dim", "dimension"}},
      {Usual::susceptibility, {"chi", "χ", "sus", "susc", "susceptibility"}},
      {Usual::coupling,
       {"u", "u4", "u6", "ul", "u_l", "b", "q", "g", "binder", "binderratio", "binder_ratio",
        "binder_cumulant", "cumulant", "rxi", "r_xi", "xi/l", "xi_l", "rz"}}};
  const std::string exact = without_unit(name);
  const std::string word = lower_case(exact);
  if ((meaning == Usual::size && exact == "L") || (meaning == Usual::temperature && exact == "T"))
    return true;
  if (const auto names = usual.find(meaning); names != usual.end())
    return std::ranges::count(names->second, word) > 0;
  if (meaning == Usual::energy_squared) return is_power(Usual::energy, '2', word);
  return is_power(Usual::magnetization,
                  meaning == Usual::m2 ? '2' : (meaning == Usual::m4 ? '4' : '6'), word);
}

bool same_name(const std::string& a, const std::string& b) {
  return lower_case(without_unit(a)) == lower_case(without_unit(b));
}

std::optional<std::size_t> usual_column(const Header& header, const std::string& purpose,
                                        Usual meaning) {
  return only_column(header, purpose,
                     [&](const std::string& name) { return is_usual(meaning, name); });
}

std::optional<std::size_t> find_column(const Header& header, const std::string& purpose,
                                       const std::string& given) {
  if (is_count(given)) {
    const std::size_t column = std::stoul(given) - 1;
    return column < header.width() ? std::optional(column) : std::nullopt;
  }
  if (given.empty()) return std::nullopt;
  const auto exact =
      only_column(header, purpose, [&](const std::string& name) { return name == given; });
  return exact ? exact : only_column(header, purpose, [&](const std::string& name) {
    return !name.empty() && same_name(name, given);
  });
}

std::size_t require_column(const Header& header, const std::string& purpose,
                           const std::string& given) {
  if (const std::optional<std::size_t> column = find_column(header, purpose, given)) return *column;
  throw InputError(
      fmt::format("{}: there is no column {}; {}", purpose, given, list_columns(header)));
}

std::vector<std::size_t> components_of(const Header& header, const std::string& vector) {
  // With a label behind it, a number would be that of another column.
  if (vector.empty() || is_count(vector)) return {};
  for (const std::string_view labels : {"123456789", "xyz"}) {
    for (const char* const between : {"_", ""}) {
      std::vector<std::size_t> columns;
      for (std::size_t k = 0; labels[0] == '1' || k < labels.size(); ++k) {
        const std::string label =
            labels[0] == '1' ? std::to_string(k + 1) : std::string(1, labels[k]);
        const std::optional<std::size_t> column =
            find_column(header, vector, vector + between + label);
        if (!column) break;
        columns.push_back(*column);
      }
      // Of M1 and M2, the second is a square unless it has both signs.
      const bool moments =
          labels[0] == '1' && *between == 0 && columns.size() > 1 &&
          std::ranges::none_of(header.opening[columns[1]], [](double value) { return value < 0; });
      if (columns.size() > 1 && !moments) return columns;
    }
  }
  return {};
}

std::string list_columns(const Header& header) {
  constexpr std::size_t kMostListed = 40;
  std::vector<std::string> names = header.names;
  std::erase(names, "");
  const std::string more = header.form.find('(') == std::string::npos ? "" : " " + header.form;
  if (names.empty())
    return fmt::format("there is no header, so choose by number from 1 to {}, or give --columns{}",
                       header.width(), more);
  if (names.size() > kMostListed) {
    names.resize(kMostListed);
    names.emplace_back("...");
  }
  return fmt::format("the columns are {}, or 1 to {}{}", fmt::join(names, ", "), header.width(),
                     more);
}

std::string describe_column(const Header& header, std::size_t column) {
  return fmt::format("column {}{}", column + 1,
                     header.names[column].empty() ? "" : " (" + header.names[column] + ")");
}

}  // namespace fixscale
