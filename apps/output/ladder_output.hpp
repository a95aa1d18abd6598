#pragma once

#include <cstddef>
#include <vector>

#include "output/text.hpp"

namespace fixscale {

/// One row for each ladder of a series, with a heading. Empty if it has none.
std::vector<Row> ladder_rows(const Status& status, std::size_t series);

}  // namespace fixscale
