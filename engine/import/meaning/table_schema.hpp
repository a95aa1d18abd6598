#pragma once

#include "import/meaning/row_meaning.hpp"

namespace fixscale {

/// For measurements or bins. Throws InputError for a name or a formula that does not fit.
Schema table_schema(const RowMeaning& meaning, const ColumnOptions& declared);

}  // namespace fixscale
