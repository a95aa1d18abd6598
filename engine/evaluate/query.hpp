#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"
#include "fixscale/analysis/results.hpp"
#include "store/study_index.hpp"

namespace fixscale {

struct PointData;

/// Gives the data of a series' point.
using StudyLoader = std::function<PointData(const SeriesPoints&, std::size_t)>;
StudyLoader from_files(const StudyIndex& study);

/// Indexes `series.places`.
std::vector<std::size_t> wanted_points(const SeriesPoints& series, const Query& query);

/// Throws InputError if the request does not fit the study's schemas.
void check_query(const StudyIndex& study, const Query& query);

/// Evaluates the points in order, a few at a time. Returns the warnings about the whole.
Warnings query_study(const StudyIndex& study, const StudyLoader& load, const Query& query,
                     const ResultSink& sink);

/// Gives the warnings their place.
inline void locate(Warnings& warnings, const Point& point) {
  for (Warning& warning : warnings)
    warning = {warning.code, warning.text, format_series(point.series),
               point.size,   point.beta,   point.series.control};
}

}  // namespace fixscale
