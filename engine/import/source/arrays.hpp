#pragma once

#include <cstdint>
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

struct ArrayColumn {
  /// Fills its argument with the next values.
  using Stream = std::function<void(std::span<double>)>;

  std::string name;
  std::uint64_t length = 0;
  std::function<Stream()> open;
};

struct Arrays {
  static constexpr std::size_t kMostColumns = 4096;
  static constexpr std::uint64_t kMostComponents = 64;

  std::vector<ArrayColumn> columns;
  Facts facts;
  bool binned = false;
  std::vector<std::string> left_out;  ///< Arrays that are no columns, each with its reason.
};

/// How an array of one or two dimensions falls into columns.
struct ArrayCut {
  std::size_t axis = 0;  ///< The one along which the rows follow one another.
  std::uint64_t length = 0;
  std::uint64_t components = 1;

  /// Empty for more dimensions, or too many components.
  static std::optional<ArrayCut> of(const std::vector<std::uint64_t>& shape);
  /// M_1, M_2, ... for the components of M.
  [[nodiscard]] std::string name(const std::string& array, std::uint64_t component) const;
};

/// For `Arrays::left_out`.
std::string describe_unfit(const std::string& name);

Arrays arrays_in_memory(const std::vector<ArrayView>& views);
/// Throws InputError if there are no columns, or too many.
std::unique_ptr<RowSource> array_rows(std::string name, Arrays arrays);

}  // namespace fixscale
