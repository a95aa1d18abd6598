#pragma once

#include <ostream>
#include <vector>

#include "output/results_output.hpp"

// The curves of each size against the temperature, and their peaks.

namespace fixscale {

/// One size, with a row for each beta and a column for each quantity.
std::vector<Row> curve_rows(const std::vector<PointResults>& entries, bool in_t);

std::vector<Row> peak_rows(const StudyPeaks& peaks);
/// Returns false if data had to be left out.
bool write_peaks(const Study& study, const Query& query, const ResultsFormat& format,
                 const Context& context);

}  // namespace fixscale
