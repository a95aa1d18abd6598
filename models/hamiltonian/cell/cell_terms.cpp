#include "hamiltonian/cell/cell_terms.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "fixscale/internal/units.hpp"

namespace fixscale {
namespace {

constexpr double kSmallestCoupling = 1e-30;

/// The index of the line's value among the words.
std::size_t choice_of(const TextLine& line, const std::vector<std::string>& words,
                      const char* form) {
  const std::string value = lower_case(fmt::format("{}", fmt::join(line.words, "")));
  const auto found = std::ranges::find(words, value);
  if (found == words.end()) line.refuse(fmt::format("write {}", form));
  return static_cast<std::size_t>(found - words.begin());
}

constexpr const char* kSignForm =
    "'sign = minus' if the energy is -J s.s', or 'sign = plus' if it is +J s.s'";
constexpr const char* kPairsForm =
    "'pairs = once' if the energy counts each pair once, or 'pairs = twice' if it has both ij and "
    "ji";
constexpr const char* kLengthForm =
    "'length = 1', 'length = S' or 'length = S(S+1)', for the length that the spins have in the "
    "energy; the last one stands for its root";

std::string entry_name(std::size_t entry) { return {'j', "xyz"[entry / 3], "xyz"[entry % 3]}; }

}  // namespace

Convention::Convention(const std::map<std::string, TextLine>& lines) {
  if (const auto unit = lines.find("unit"); unit != lines.end()) {
    const TextLine& line = unit->second;
    const std::optional<double> mev =
        line.words.size() == 1 ? mev_per(line.words[0]) : std::nullopt;
    std::vector<const char*> names(kEnergyUnits.size());
    std::ranges::transform(kEnergyUnits, names.begin(), &EnergyUnit::name);
    if (!mev) line.refuse(fmt::format("the unit is none of {}", fmt::join(names, ", ")));
    for (const auto& [key, form] : {std::pair{"sign", kSignForm}, {"pairs", kPairsForm}}) {
      if (!lines.contains(key))
        line.refuse(fmt::format("a file with a unit must state its convention; add {}", form));
    }
    has_unit = true;
    factor = mev.value_or(1);
  }
  if (lines.contains("sign") &&
      choice_of(lines.at("sign"), {"minus", "plus", "-", "+"}, kSignForm) % 2 == 1)
    factor = -factor;
  if (lines.contains("pairs") && choice_of(lines.at("pairs"), {"once", "twice"}, kPairsForm) == 1)
    pairs = 2;
  if (lines.contains("length"))
    length =
        static_cast<Length>(1 + choice_of(lines.at("length"), {"1", "s", "ss+1"}, kLengthForm));
}

double Convention::length_of(std::optional<double> spin, const TextLine& site) const {
  if (spin && length == kUnstated) site.refuse(fmt::format("with S, add {}", kLengthForm));
  if (length == kUnstated || length == kOne) return 1;
  if (!spin || *spin <= 0) site.refuse("the line 'length' needs an S above 0 here, such as S=3/2");
  const double own = spin.value_or(1);
  return length == kSpin ? own : std::sqrt(own * (own + 1));
}

CellSettings::CellSettings(const TextLine& line, std::size_t first,
                           const std::map<std::string, std::size_t>& counts,
                           const std::string& form)
    : line_(line) {
  if (line.words.size() < first) line.refuse(form);
  for (std::size_t i = first; i < line.words.size();) {
    const std::string name = lower_case(line.words[i]);
    if (!counts.contains(name) || i + counts.at(name) >= line.words.size()) line.refuse(form);
    if (!places_.emplace(name, i + 1).second) line.refuse(line.words[i] + " is given twice");
    i += 1 + counts.at(name);
  }
}

std::optional<double> CellSettings::real(const std::string& name, std::size_t index) const {
  return has(name) ? std::optional(line_.real_at(places_.at(name) + index)) : std::nullopt;
}

std::pair<double, std::string> CellSettings::coupling(const std::string& name) const {
  const std::string& text = word(name);
  const std::size_t star = text.find('*');
  const std::string parameter =
      text.substr(star != text.npos ? star + 1 : (text.starts_with('-') ? 1 : 0));
  if (!is_plain_name(parameter) || parameter == "nan" || parameter == "inf")
    return {line_.real(text), ""};
  if (star != text.npos) return {line_.real(text.substr(0, star)), parameter};
  return {parameter == text ? 1 : -1, parameter};
}

UnitCell::Link read_exchange(const TextLine& line, std::size_t first, const std::string& form) {
  std::map<std::string, std::size_t> counts{{"j", 1}, {"d", 3}, {"tensor", 9}};
  for (std::size_t i = 0; i < 9; ++i) counts[entry_name(i)] = 1;
  const CellSettings settings(line, first, counts, form);
  UnitCell::Link link;
  SpinAxis moriya{};
  for (std::size_t c = 0; c < 3; ++c) moriya[c] = settings.real("d", c).value_or(0);
  link.tensor = tensor_of_moriya_vector(moriya);
  for (std::size_t i = 0; i < 9; ++i) {
    const std::optional<double> entry = settings.real(entry_name(i));
    if (entry && !settings.has(entry_name(i % 3 * 3 + i / 3)))
      line.refuse("an entry such as Jxy needs Jyx too, even if that is the same or 0");
    link.tensor[i] += settings.real("tensor", i).value_or(0) + entry.value_or(0);
  }
  if (settings.has("j")) std::tie(link.coupling, link.name) = settings.coupling("j");
  if (!settings.has("j") && line.words.size() > first) link.coupling = 0;
  if (link.name.empty()) link.tidy();
  if (link.coupling == 0 && !link.has_tensor()) line.refuse("J is 0; leave the link out");
  if (link.strength() < kSmallestCoupling) line.refuse("|J| is below 1e-30");
  return link;
}

bool is_plain_name(const std::string& word) {
  const auto fits = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  return !word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
         std::ranges::all_of(word, fits);
}

}  // namespace fixscale
