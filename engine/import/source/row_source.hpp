#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {

/// A named number beside the rows, such as "L = 16" in a comment or in a path.
struct Fact {
  std::string name;
  double value = 0;
  double rounding = 0;               ///< Half of its last written digit.
  std::vector<double> further = {};  ///< The other numbers of "8 x 16".
  std::string scope = {};            ///< It holds for the columns whose paths begin so.

  bool operator==(const Fact&) const = default;
};
using Facts = std::vector<Fact>;

struct Column {
  std::string name;                  ///< Empty if it has none.
  std::vector<double> opening = {};  ///< Its first values; NaN for what is no number.
  std::optional<std::size_t> error = std::nullopt;  ///< The column that the notation gives it.
  std::string path = {};                            ///< In an HDF5 file.
};

/// What a table's beginning shows.
struct Header {
  static constexpr std::size_t kOpeningRows = 128;

  std::vector<Column> columns;
  Facts facts;
  std::string form;                  ///< In words.
  Named<std::string> left_out = {};  ///< What is no column, and why.
  bool binned = false;               ///< The file says that its rows are means.
  std::size_t added = 0;             ///< So many columns at the end are not written as such.

  [[nodiscard]] std::size_t width() const { return columns.size(); }
};

/// The columns to read. The first `required` must hold finite numbers; the others may give NaN.
struct Selection {
  std::vector<std::size_t> columns;
  std::size_t required = 0;
  bool of_results = false;  ///< Then a required cell may also be empty or NaN.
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

/// As a job leaves it that has died early.
struct EmptyTable : InputError {
  using InputError::InputError;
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

using NameTest = std::function<bool(const std::string&)>;

/// What names mean, as far as the layout of a file depends on it.
struct Hints {
  NameTest is_wanted;  ///< Tells which of several lines is the header.
  NameTest is_energy;
  NameTest is_size;
  NameTest is_coordinate;  ///< The size, the control parameter or another parameter.
  std::uint64_t replicas = 0;
};

/// By its first bytes. The path may go on into an HDF5 file, to one of its groups.
std::unique_ptr<RowSource> open_table(const std::string& path, const Hints& hints);
/// Side by side. A lone column without a name is called as its file's name begins.
std::unique_ptr<RowSource> join_tables(std::vector<std::unique_ptr<RowSource>> parts);
std::string first_word_of(const std::string& path);

}  // namespace fixscale
