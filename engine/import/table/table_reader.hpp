#pragma once

#include <set>

#include "import/table/table_layout.hpp"
#include "import/table/text_source.hpp"

namespace fixscale {

/// Reads chosen columns from text that arrives in pieces. Every fault is an InputError with the
/// file, the line and the column.
class TableReader : public RowSource {
 public:
  static constexpr std::size_t kLongestLine = 65'536;
  static constexpr std::size_t kLongestOpening = 4 << 20;  ///< Bytes before the layout is known.

  TableReader(const std::string& path, NameTest wanted)
      : source_(path), wanted_(std::move(wanted)) {}

  [[nodiscard]] const std::string& name() const override { return source_.name(); }
  std::optional<Header> open() override;
  void select(const Selection& selection) override;
  bool read(Piece& piece) override;
  [[nodiscard]] double fraction() const override { return source_.fraction(); }
  [[nodiscard]] bool is_pipe() const override { return source_.is_pipe(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

 private:
  enum class Use : std::uint8_t { none, wanted, required };

  void feed(std::string_view text, Piece& piece);
  void finish(Piece& piece);
  /// These are of the line in `cells_`.
  [[nodiscard]] std::string_view cell_of(std::size_t column) const;
  [[nodiscard]] double value_of(std::size_t column) const;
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

  TextSource source_;
  std::string text_;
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
  std::vector<std::size_t> cell_of_;  ///< By column. Errors in brackets come last.
  bool of_results_ = false;
  bool with_points_ = false;  ///< In the chosen columns.
  std::set<std::string, std::less<>> headings_;
  std::vector<std::string> last_cells_;  ///< Of the first rows.
  Cells cells_;
  std::optional<std::string> short_row_;  ///< A fault, unless it proves to be the last row.
  std::vector<std::string> warnings_;
};

}  // namespace fixscale
