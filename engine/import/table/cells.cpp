#include "import/table/cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <regex>
#include <string>
#include <utility>

#include "fixscale/internal/number.hpp"
#include "fixscale/internal/words.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kLongestNumber = 400;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// These begin like a comment, but a spreadsheet has put them in place of a number.
bool starts_with_error(std::string_view text) {
  constexpr std::array<std::string_view, 6> kErrors{"#DIV/0!", "#N/A",  "#NAME?",
                                                    "#NUM!",   "#REF!", "#VALUE!"};
  return std::ranges::any_of(kErrors,
                             [&](std::string_view error) { return text.starts_with(error); });
}

bool starts_comment(std::string_view text) {
  return text.starts_with('%') || (text.starts_with('#') && !starts_with_error(text));
}

/// Removes the word at the end of `text`, and returns it.
std::string_view take_last_word(std::string_view& text) {
  text = text.substr(0, text.find_last_not_of(" \t\"'") + 1);
  const std::size_t start = text.find_last_of(" \t\"',;:=#%({[") + 1;
  return std::exchange(text, text.substr(0, start)).substr(start);
}

/// "critical temperature" is no temperature of the data, so such a word stays part of the name.
bool is_qualifier(std::string_view word) {
  constexpr std::array<std::string_view, 14> kWords{
      "critical", "inverse", "initial", "final", "start",   "end",    "min",
      "max",      "minimum", "maximum", "delta", "lattice", "system", "exponent"};
  return std::ranges::count(kWords, lower_case(word)) > 0;
}

class Splitter {
 public:
  Splitter(std::string_view line, char separator) : rest_(line), separator_(separator) {}

  void split(Cells& cells) {
    while (true) {
      skip_padding();
      if (rest_.empty() || starts_comment(rest_)) return;
      cells.push_back(take_cell());
      if (separator_ == kBlanks) continue;
      if (rest_.empty() || rest_[0] != separator_) return;
      rest_.remove_prefix(1);
    }
  }

 private:
  [[nodiscard]] bool is_padding(char letter) const {
    return letter == ' ' || (letter == '\t' && separator_ != '\t');
  }
  void skip_padding() {
    while (!rest_.empty() && is_padding(rest_[0])) rest_.remove_prefix(1);
  }

  /// A comment begins after a blank, or with a # right after a number.
  [[nodiscard]] bool ends_cell(std::size_t i) const {
    const char letter = rest_[i];
    if (separator_ == kBlanks ? is_padding(letter) : letter == separator_) return true;
    return i > 0 && (letter == '#' || letter == '%') &&
           (is_padding(rest_[i - 1]) || (letter == '#' && number_in(rest_.substr(0, i)))) &&
           (separator_ == kBlanks || stands_for_number(trim(rest_.substr(0, i))));
  }

  /// The place of the closing quote, if the cell is quoted. A doubled quote is part of the text.
  [[nodiscard]] std::size_t closing_quote() const {
    if (rest_[0] != '"' && rest_[0] != '\'') return std::string_view::npos;
    std::size_t close = rest_.find(rest_[0], 1);
    while (close < rest_.size() - 1 && rest_[close + 1] == rest_[0])
      close = rest_.find(rest_[0], close + 2);
    return close;
  }

  std::string_view take_cell() {
    const std::size_t close = closing_quote();
    std::size_t end = close == std::string_view::npos ? 0 : close + 1;
    while (end < rest_.size() && !ends_cell(end)) ++end;
    const std::string_view cell = trim(rest_.substr(0, end));
    rest_.remove_prefix(end);
    return close != std::string_view::npos && cell.size() == close + 1
               ? trim(cell.substr(1, close - 1))
               : cell;
  }

  std::string_view rest_;
  char separator_;
};

}  // namespace

void split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  Splitter(line, separator).split(cells);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::optional<std::string_view> comment_of(std::string_view line) {
  line = trim(line);
  // A spreadsheet puts quotes around a comment that holds a separator.
  if (line.starts_with("\"#")) line.remove_prefix(1);
  if (!starts_comment(line)) return std::nullopt;
  return line.substr(std::min(line.find_first_not_of("#%"), line.size()));
}

std::optional<double> number_in(std::string_view cell) {
  if (cell.size() > kLongestNumber || cell.starts_with(',') || cell.ends_with(','))
    return std::nullopt;
  std::string plain(cell);
  if (plain.starts_with("−")) plain.replace(0, std::string_view("−").size(), "-");
  std::ranges::replace(plain, ',', '.');
  std::ranges::replace_if(plain, [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  return parse_number(plain);
}

bool is_plus_minus(std::string_view cell) {
  return cell == "+-" || cell == "+/-" || cell == "±" || cell == "\xb1" || cell == "\\pm";
}

std::optional<std::array<double, 2>> number_with_error(std::string_view cell) {
  static const std::regex form(R"(([^( ]+?) *(?:\(([\d.,]+)\)([eE].*)?|(?:\+/?-|±|\xb1) *(.+)))");
  std::cmatch parts;
  if (cell.size() > kLongestNumber || cell.find_first_of("(+\xb1", 1) == cell.npos ||
      !std::regex_match(cell.begin(), cell.end(), parts, form))
    return std::nullopt;
  const std::optional<Fact> value = written_fact("", parts.str(1) + parts.str(3));
  // Digits in brackets count in units of the last place, unless they have a point of their own.
  const bool in_last_place = parts[2].matched && parts.str(2).find_first_of(".,") == cell.npos;
  const std::optional<double> error =
      number_in(in_last_place ? parts.str(2) : parts.str(2) + parts.str(3) + parts.str(4));
  if (!value || !error) return std::nullopt;
  return std::array{value->value, *error * (in_last_place ? 2 * value->rounding : 1)};
}

bool stands_for_number(std::string_view cell) {
  if (number_in(cell) || number_with_error(cell)) return true;
  if (cell.empty() || cell.size() > kLongestNumber) return false;
  if (cell.find_first_not_of('*') == std::string_view::npos || starts_with_error(cell)) return true;
  const std::string word = lower_case(cell.substr(cell[0] == '-' || cell[0] == '+' ? 1 : 0));
  return word == "nan" || word == "inf" || word == "infinity" || word == "na";
}

std::optional<Fact> written_fact(std::string name, std::string_view cell) {
  const std::optional<double> value = number_in(cell);
  if (!value) return std::nullopt;
  const std::size_t mark = std::min(cell.find_first_of("eEdD"), cell.size());
  const std::size_t point = cell.find_first_of(".,");
  const double exponent = mark < cell.size() ? number_in(cell.substr(mark + 1)).value_or(0) : 0;
  const double decimals = point < mark ? static_cast<double>(mark - point - 1) : 0;
  return Fact{std::move(name), *value, std::pow(10, exponent - decimals) / 2};
}

Facts facts_in(std::string_view line) {
  Facts facts;
  for (std::size_t sign = 0; (sign = line.find_first_of("=:")) != std::string_view::npos;) {
    std::string_view before = line.substr(0, sign);
    std::string name(take_last_word(before));
    if (const std::string_view word = take_last_word(before); is_qualifier(word))
      name = lower_case(word) + " " + name;
    line = trim(line.substr(sign + 1));
    static const std::regex box(
        R"((\d+) ?(?:[xX*]|×) ?(\d+)(?: ?(?:[xX*]|×) ?(\d+))?|[(\[](\d+), ?(\d+)(?:, ?(\d+))?[)\]])");
    if (std::cmatch parts; std::regex_search(line.begin(), line.substr(0, 40).end(), parts, box,
                                             std::regex_constants::match_continuous)) {
      std::vector<double> extents;
      for (std::size_t k = 1; k < parts.size(); ++k) {
        if (parts[k].matched) extents.push_back(number_in(parts.str(k)).value_or(0));
      }
      facts.push_back({name, extents[0], 0, {extents.begin() + 1, extents.end()}});
      continue;
    }
    std::string_view cell = line.substr(0, line.find_first_of(" \t;)]}\""));
    // A comma is a decimal one only before a digit.
    for (std::size_t i = 0; i < cell.size(); ++i) {
      if (cell[i] == ',' && (i + 1 == cell.size() || !is_digit(cell[i + 1])))
        cell = cell.substr(0, i);
    }
    if (auto fact = written_fact(name, cell); fact && !name.empty() && !number_in(name))
      facts.push_back(std::move(*fact));
  }
  return facts;
}

}  // namespace fixscale
