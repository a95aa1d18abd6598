#pragma once

#include <span>
#include <vector>

#include "import/meaning/row_meaning.hpp"

namespace fixscale {

/// Fills a row x primary table from rows of measurements or bins. An entry need not be finite.
void map_rows(const RowMeaning& meaning, const Named<double>& constants,
              std::span<const double> rows, std::vector<double>& primaries);

}  // namespace fixscale
