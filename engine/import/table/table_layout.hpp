#pragma once

#include <set>

#include "import/table/cells.hpp"

namespace fixscale {

/// How a table is written, as its first lines show.
struct TableLayout {
  char separator = kBlanks;
  std::vector<bool> numeric;          ///< Of each column.
  std::vector<bool> with_point;       ///< Whether its numbers have decimal points.
  bool with_commas = false;           ///< Whether some numbers have decimal commas.
  std::vector<std::string> names;     ///< Empty without a header; else one per column.
  std::size_t first_row = 0;          ///< The index of the first line of data.
  std::size_t after_header = 0;       ///< That of the line after the header; 0 without one.
  std::set<std::size_t> plus_minus;   ///< The columns that hold that sign.
  std::set<std::size_t> with_errors;  ///< Those whose cells hold an error too.
  long separators = 0;                ///< In the usual row.
  /// R and pandas begin each row with a label, for which the header may have no cell.
  bool counted = false;   ///< The first column holds rising whole numbers.
  bool labelled = false;  ///< Only the first column is quoted.

  [[nodiscard]] std::size_t width() const { return numeric.size(); }
  /// Whether every column of numbers has one, and there is none beyond them.
  [[nodiscard]] bool fits(const Cells& cells) const;
  /// The names of the columns, if the line could be their header.
  [[nodiscard]] std::vector<std::string> names_in(std::string_view line) const;
};

/// What pandas writes above columns without names.
bool counts_from_zero(const Cells& cells);

/// Whether the line is no comment and has a digit.
bool may_be_row(std::string_view line);

/// The header is the last line before the data that fits them. Among comments, the one with the
/// most `wanted` names wins. The width is 0 if the lines hold no numbers.
TableLayout find_layout(const std::vector<std::string>& lines, const NameTest& wanted);

}  // namespace fixscale
