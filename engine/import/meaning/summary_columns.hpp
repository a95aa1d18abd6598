#pragma once

#include "import/meaning/column_names.hpp"
#include "schema/formula.hpp"

// The columns of a table of results: one row for each point.

namespace fixscale {

struct ValueColumn {
  std::size_t column;
  std::string name;  ///< As it is written, but for its size.
  int size = 0;      ///< If the header has one for each column.
  std::optional<std::size_t> error = std::nullopt;
  std::optional<Formula> error_formula = std::nullopt;
};

/// Those that have an error, by its name or its notation or --error. If none has, all named columns
/// of numbers. A column that only tells a size takes `file_name`.
std::vector<ValueColumn> find_value_columns(const ColumnOptions& requested, const Header& header,
                                            const std::string& file_name);
inline bool has_error(const ValueColumn& value) { return value.error || value.error_formula; }

/// The quantity that a column of this name gives, with the one primary as its formula.
Quantity quantity_of(const std::string& column);

/// Adds the formulas of --coupling and --observable. In them the names of `columns` stand for
/// other texts. Throws InputError.
void add_declared(const ColumnOptions& requested, const Named<std::string>& columns,
                  Schema& schema);

}  // namespace fixscale
