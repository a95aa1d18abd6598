#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "import/table/table_layout.hpp"

namespace fixscale {

/// Reads chosen columns from text that arrives in pieces. Every fault is an InputError with the
/// file, the line and the column.
class TableReader {
 public:
  static constexpr std::size_t kLongestLine = 65'536;
  static constexpr std::size_t kLongestOpening = 4 << 20;  ///< Bytes before the layout is known.

  TableReader(std::string name, NameTest wanted)
      : name_(std::move(name)), wanted_(std::move(wanted)) {}

  /// Takes text until the layout is known, and keeps it for `feed`.
  std::optional<Header> open(std::string_view text, bool last);
  void select(const Selection& selection);
  /// These append the selected cells of whole rows.
  void feed(std::string_view text, Piece& piece);
  void finish(Piece& piece);

  /// About first and last lines that may be rows.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  enum class Use : std::uint8_t { none, wanted, required };

  [[nodiscard]] bool has_opening() const;
  [[nodiscard]] Header header();
  void read_opening(Piece& piece);
  [[nodiscard]] bool could_be_read(std::string_view line);
  /// Returns the length of what it took.
  std::size_t take_lines(std::string_view text, Piece& piece);
  void take_line(std::string_view line, Piece& piece);
  const char* read_plain_row(const char* at, const char* end, std::vector<double>& rows);
  void read_line(std::string_view line, Piece& piece);
  void read_row(std::string_view line, std::vector<double>& rows);
  void check_comment(std::string_view line) const;
  [[nodiscard]] bool is_whole(std::string_view line);
  [[nodiscard]] std::string place(std::optional<std::size_t> column = std::nullopt) const;

  std::string name_;
  NameTest wanted_;
  std::string unfinished_;
  std::uint64_t line_ = 0;

  std::vector<std::string> opening_;
  std::size_t opening_bytes_ = 0;
  std::size_t opening_rows_ = 0;

  TableLayout layout_;
  std::vector<std::size_t> columns_;  ///< Empty until they are selected.
  std::vector<Use> uses_;             ///< By column.
  std::vector<double> values_;        ///< By column.
  bool with_points_ = false;          ///< In the chosen columns.
  std::set<std::string, std::less<>> headings_;
  std::vector<std::string> last_cells_;  ///< Of the first rows.
  Cells cells_;
  std::optional<std::string> short_row_;  ///< A fault, unless it proves to be the last row.
  std::vector<std::string> warnings_;
};

}  // namespace fixscale
