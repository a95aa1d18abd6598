#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "evaluate/point_data.hpp"

namespace fixscale {

/// The wanted points of one system as one series: those of all its updates, and the short runs of
/// its search for beta_c at the same sizes. So a place may come more than once.
struct SystemPoints {
  struct Source {
    const SeriesPoints* series;
    std::size_t index;
    const StudyIndex* search;  ///< Null unless the point is one of its short runs.
  };

  SeriesPoints points;  ///< Under the name of the first update, with what all of them measure.
  std::vector<Source> sources;  ///< Of each place.
  std::vector<std::string> updates;

  [[nodiscard]] PointData load(const StudyLoader& load_own, std::size_t index) const;
};

/// In the order of `series`, which must outlive them, as must `searches`. The series that is named
/// `leading` comes first in its system.
std::vector<SystemPoints> join_updates(const std::vector<SeriesPoints>& series, const Query& query,
                                       const StudyIndex* searches = nullptr,
                                       const std::string& leading = "");

}  // namespace fixscale
