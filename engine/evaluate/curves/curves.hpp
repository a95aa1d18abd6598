#pragma once

#include "store/study_index.hpp"

// Results of a size, from all its points and updates. Only a few points are in memory at a time.

namespace fixscale {

/// Gives `sink` each size at each beta of the query's curve. Returns the warnings about the whole.
Warnings query_curves(const StudyIndex& study, const Query& query, const ResultSink& sink);

StudyPeaks find_peaks(const StudyIndex& study, const Query& query);

}  // namespace fixscale
