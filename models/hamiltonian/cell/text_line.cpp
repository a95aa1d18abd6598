#include "hamiltonian/cell/text_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fixscale/errors.hpp"
#include "fixscale/internal/number.hpp"

namespace fixscale {

void TextLine::refuse(const std::string& fault) const {
  throw InputError(fmt::format("line {}: {}", number, fault));
}

double TextLine::real(std::string_view word) const {
  std::string text(word);
  std::ranges::replace_if(text, [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  const std::size_t slash = std::min(text.find('/'), text.size());
  const double value =
      parse_number(text.substr(0, slash)).value_or(NAN) /
      (slash < text.size() ? parse_number(text.substr(slash + 1)).value_or(NAN) : 1);
  if (!(std::abs(value) <= kLargestCoupling))
    refuse(fmt::format("'{}' is no number between -1e6 and 1e6", word));
  return value + 0.0;
}

int TextLine::whole_at(std::size_t index, int least, int most) const {
  const double value = parse_number(word_at(index)).value_or(NAN);
  if (!(value >= least && value <= most) || value != std::round(value))
    refuse(fmt::format("'{}' must be a whole number from {} to {}", words[index], least, most));
  return static_cast<int>(value);
}

const std::string& TextLine::word_at(std::size_t index) const {
  if (index >= words.size())
    refuse(fmt::format("it has {} values, and needs at least {}", words.size(), index + 1));
  return words[index];
}

std::vector<TextLine> text_lines(std::string_view text, std::string_view comments,
                                 std::string_view separators) {
  const std::string blanks = std::string(separators) + " \t\r\f\v";
  std::vector<TextLine> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view rest = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(rest.size() + 1, text.size()));
    rest = rest.substr(0, rest.find_first_of(comments));
    TextLine line{number, {}};
    for (std::size_t start = 0; (start = rest.find_first_not_of(blanks)) != rest.npos;) {
      rest.remove_prefix(start);
      rest.remove_prefix(
          line.words.emplace_back(rest.substr(0, rest.find_first_of(blanks))).size());
    }
    if (!line.words.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace fixscale
