#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fixscale {

inline constexpr double kLargestCoupling = 1e6;

/// The words of one line of a user's file.
struct TextLine {
  /// Throws InputError, naming the line.
  [[noreturn]] void refuse(const std::string& fault) const;
  /// A number up to `kLargestCoupling`, or a fraction of two. The exponent may be Fortran's D.
  [[nodiscard]] double real(std::string_view word) const;
  /// These read the word with that index, which must be there.
  [[nodiscard]] double real_at(std::size_t index) const { return real(word_at(index)); }
  [[nodiscard]] int whole_at(std::size_t index, int least, int most) const;
  [[nodiscard]] const std::string& word_at(std::size_t index) const;

  std::size_t number = 0;
  std::vector<std::string> words;
};

/// The lines that have words. A letter of `comments` ends a line's words, and one of `separators`
/// stands between them, as blanks do.
std::vector<TextLine> text_lines(std::string_view text, std::string_view comments,
                                 std::string_view separators);

}  // namespace fixscale
