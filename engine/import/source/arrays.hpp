#pragma once

#include <span>
#include <string_view>

#include "fixscale/study/options.hpp"
#include "import/source/row_source.hpp"

// Tables that consist of arrays. Each column is a stream of its own.

namespace fixscale {

/// How a real number is stored.
struct Element {
  char kind = 'f';  ///< f, i, u or b
  std::size_t bytes = 8;
  bool swapped = false;

  /// From NumPy's notation, such as "<f8". Empty for what is no real number.
  static std::optional<Element> of(std::string_view type);
  [[nodiscard]] double read(const char* at) const;
};

using Shape = std::vector<std::uint64_t>;
/// Fills its argument with the next values.
using Stream = std::function<void(std::span<double>)>;

/// Some of an array's values, in the order in which they are stored. A step above 1 is the extent
/// of the axis that runs fastest.
struct Line {
  std::uint64_t first, step, count;
};

struct Array {
  std::string name;
  Shape shape;
  std::function<Stream(Line)> open;
  bool first_axis_fastest = false;
  std::string path = {};
  bool is_constant = false;  ///< Then it fits any shape.
};

struct Arrays {
  static constexpr std::size_t kMostColumns = 4096;
  static constexpr std::uint64_t kMostComponents = 64;

  std::vector<Array> arrays;
  Facts facts;
  Named<std::string> left_out;
  bool binned = false;
};

Arrays arrays_in_memory(const std::vector<ArrayView>& views);
std::unique_ptr<RowSource> array_rows(std::string name, Arrays arrays, const Hints& hints);

/// The arrays as the columns of one table, each with one axis. Adds to `header` what is no column.
std::vector<Array> cut_into_columns(const std::vector<Array>& arrays, const Hints& hints,
                                    Header& header);

}  // namespace fixscale
