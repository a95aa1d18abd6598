#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/row_map.hpp"
#include "table_layout.hpp"

namespace fixscale {

/// What the user has said about the columns. Each is a name, a number from 1, or "none".
struct ColumnWishes {
  std::optional<std::string> energy;
  std::optional<std::string> magnetization;
  std::optional<std::string> mode;
  RowMeaning declared;  ///< `per_site` and the formulas.

  /// Whether a column of this name would be used.
  [[nodiscard]] bool wants(const std::string& name) const;
};

struct ColumnChoice {
  RowMeaning meaning;
  std::vector<std::size_t> columns;  ///< In the order of `meaning`.
  std::string description;
};

/// Throws InputError for a column that is missing, ambiguous or not one of numbers.
ColumnChoice choose_columns(const ColumnWishes& wishes, const TableLayout& layout);

}  // namespace fixscale
