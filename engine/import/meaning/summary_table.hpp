#pragma once

#include <span>

#include "import/meaning/column_choice.hpp"

// Tables with one row for each point: values and their errors.

namespace fixscale {

/// Whether some column is named as the error of another.
bool has_errors(const Header& header);

/// Takes every column that has an error. Throws InputError if none has.
ColumnChoice choose_summary(const ColumnOptions& requested, const Header& header);

/// A study stores blocks. This gives a block x primary table whose means are the row's values, and
/// whose jackknife gives the row's errors, without correlations. Throws InputError for a negative
/// error.
std::vector<double> blocks_of_summary(std::span<const double> row);

}  // namespace fixscale
