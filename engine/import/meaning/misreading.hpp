#pragma once

#include "accumulate/covariance.hpp"
#include "diagnose/row_history.hpp"
#include "import/meaning/column_choice.hpp"

namespace fixscale {

/// One replica, as far as it has been read.
struct Evidence {
  const ColumnChoice& choice;
  const IngestOptions& options;
  Point point;
  const Covariance& primaries;               ///< Of the rows that its point keeps.
  const std::vector<RowHistory>& histories;  ///< Of `watched_primaries`.
};

/// The energy and M^2, or else the first two.
std::vector<std::size_t> watched_primaries(const ColumnChoice& choice);

/// Why the data cannot be what they are read as, with the way out; empty if they can.
std::string find_misreading(const Evidence& evidence);

}  // namespace fixscale
