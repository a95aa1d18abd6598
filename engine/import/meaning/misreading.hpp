#pragma once

#include <optional>

#include "accumulate/covariance.hpp"
#include "import/meaning/row_history.hpp"
#include "import/meaning/row_meaning.hpp"

namespace fixscale {

/// One replica, as far as it has been read.
struct Evidence {
  const RowMeaning& meaning;
  Conditions conditions;
  const Covariance& primaries;               ///< Of the rows that are kept.
  const std::vector<RowHistory>& histories;  ///< Of `watched_primaries`.
  std::uint64_t skip;
  bool rows_are_declared;
};

/// The energy and M^2, or else the first two.
std::vector<std::size_t> watched_primaries(const Schema& schema);

/// What is missing from the data or looks misread, each with the way out.
std::vector<std::string> misreadings(const Evidence& evidence);

}  // namespace fixscale
