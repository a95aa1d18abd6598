#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "table_layout.hpp"

namespace fixscale {

/// Reads chosen columns from text that arrives in pieces. Every fault is an InputError with the
/// file, the line and the column.
class TableReader {
 public:
  static constexpr std::size_t kLongestLine = 65'536;
  static constexpr std::size_t kLongestOpening = 4 << 20;  ///< Bytes before the layout is known.

  struct Choice {
    std::function<bool(const std::string&)> wanted;  ///< See `find_layout`.
    /// Is asked once. Returns the columns to read, of which there is at least one.
    std::function<std::vector<std::size_t>(const TableLayout&)> columns;
  };

  TableReader(std::string name, Choice choice)
      : name_(std::move(name)), choice_(std::move(choice)) {}

  /// These append the chosen cells of whole rows.
  void feed(std::string_view text, std::vector<double>& rows);
  void finish(std::vector<double>& rows);

  /// After `finish`: a doubt about the last line.
  [[nodiscard]] const std::optional<std::string>& warning() const { return warning_; }

 private:
  void take_lines(std::string_view text, std::vector<double>& rows);
  void take_line(std::string_view line, std::vector<double>& rows);
  void settle_layout(std::vector<double>& rows);
  const char* read_plain_row(const char* at, const char* end, std::vector<double>& rows);
  void read_row(std::string_view line, std::vector<double>& rows);
  void check_comment(std::string_view line) const;
  [[nodiscard]] bool is_whole(std::string_view line);
  [[nodiscard]] std::string place(std::optional<std::size_t> column = std::nullopt) const;

  std::string name_;
  Choice choice_;
  std::string unfinished_;
  std::uint64_t line_ = 0;

  std::vector<std::string> opening_;
  std::size_t opening_bytes_ = 0;
  std::size_t opening_rows_ = 0;

  TableLayout layout_;
  std::vector<std::size_t> columns_;  ///< Empty until the layout is known.
  std::vector<std::uint8_t> chosen_;  ///< By column.
  std::vector<double> values_;        ///< By column.
  bool with_points_ = false;          ///< In the chosen columns.
  std::set<std::string, std::less<>> headings_;
  std::vector<std::string> last_cells_;  ///< Of the first rows.
  Cells cells_;
  std::optional<std::string> short_row_;  ///< A fault, unless it proves to be the last row.
  std::optional<std::string> warning_;
};

}  // namespace fixscale
