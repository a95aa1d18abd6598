#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace fixscale {

/// A named number beside the rows, such as "L = 16" in a comment or in a path.
struct Fact {
  std::string name;
  double value = 0;
  double rounding = 0;  ///< Half of its last written digit.

  bool operator==(const Fact&) const = default;
};
using Facts = std::vector<Fact>;

/// What a table's beginning shows.
struct Header {
  static constexpr std::size_t kOpeningRows = 128;

  std::vector<std::string> names;  ///< One for each column; "" where it has none.
  /// The first rows, column by column; NaN for what is no number.
  std::vector<std::vector<double>> opening;
  Facts facts;
  bool binned = false;  ///< The file says that its rows are means.
  std::string form;     ///< In words.

  [[nodiscard]] std::size_t width() const { return names.size(); }
};

/// The columns to read. The first `required` must hold finite numbers; the others may give NaN.
struct Selection {
  std::vector<std::size_t> columns;
  std::size_t required = 0;
};

/// Successive rows of the selected columns.
struct Piece {
  /// Facts that hold from the value `rows[first]` on.
  struct Section {
    std::size_t first;
    Facts facts;
  };

  std::vector<double> rows;
  std::vector<Section> sections;
};

/// A table in any format, read in bounded memory. Its faults are InputErrors that name it.
class RowSource {
 public:
  virtual ~RowSource() = default;

  [[nodiscard]] virtual const std::string& name() const = 0;
  /// Empty if it has to read further first; call it again.
  virtual std::optional<Header> open() = 0;
  virtual void select(const Selection& selection) = 0;
  /// Appends some rows, or none if a pipe is silent. False if they were the last.
  virtual bool read(Piece& piece) = 0;

  /// The share that has been read.
  [[nodiscard]] virtual double fraction() const = 0;
  /// Whether it cannot be read a second time.
  [[nodiscard]] virtual bool is_pipe() const { return false; }
  /// At its end: what was left out.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }
};

/// Tells which of several lines is the header: whether a column of this name would be used.
using NameTest = std::function<bool(const std::string&)>;

/// By its first bytes. The path may go on into an HDF5 file, to one of its groups.
std::unique_ptr<RowSource> open_table(const std::string& path, const NameTest& wanted);
std::unique_ptr<RowSource> open_text(const std::string& path, const NameTest& wanted);
/// Side by side. A lone column without a name is called as its file's name begins.
std::unique_ptr<RowSource> join_tables(std::vector<std::unique_ptr<RowSource>> parts);

}  // namespace fixscale
