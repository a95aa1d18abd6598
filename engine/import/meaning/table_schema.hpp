#pragma once

#include "import/meaning/row_meaning.hpp"

namespace fixscale {

/// For measurements or bins. Throws InputError for a name or a formula that does not fit.
Schema table_schema(const RowMeaning& meaning, const ColumnOptions& declared);

/// Those of a table's primaries that none of the usual quantities shows.
std::vector<std::string> declared_primaries(const Schema& schema);

/// For a schema of bins or of a summary.
std::string what_means_lack(const Schema& schema);

}  // namespace fixscale
