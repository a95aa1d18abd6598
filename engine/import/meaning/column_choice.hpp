#pragma once

#include <string>
#include <vector>

#include "import/meaning/row_meaning.hpp"
#include "import/source/row_source.hpp"

namespace fixscale {

/// Whether a column of this name would be used.
bool is_wanted(const ColumnOptions& requested, const std::string& name);

struct ColumnChoice {
  RowMeaning meaning;
  std::vector<std::size_t> columns;  ///< Those of `meaning.symbols`.
  std::string description;
};

/// For measurements or bins. Throws InputError for a column that is missing or ambiguous.
ColumnChoice choose_columns(const ColumnOptions& requested, const Header& header);

}  // namespace fixscale
