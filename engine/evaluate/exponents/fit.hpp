#pragma once

#include <functional>
#include <string>
#include <vector>

#include "evaluate/exponents/series_reader.hpp"
#include "evaluate/exponents/systems.hpp"

namespace fixscale {

/// The series of one universality class; or one series that names none.
struct SeriesClass {
  std::string name;
  FitOptions options;  ///< With the class, or else the schema's omega.
  std::vector<const SystemPoints*> members;
};

/// Sorts the series into classes. A series that was stored without a class gets its model's.
std::vector<SeriesClass> sort_into_classes(const std::vector<SystemPoints>& systems,
                                           const Models& models, const FitOptions& options);

/// The members of a class, ready to be fitted.
struct ClassData {
  std::vector<std::pair<Series, CriticalSeries>> members;
  std::vector<Series> fitted;       ///< Those that have a size near beta_c.
  std::vector<ScalingSeries> data;  ///< Theirs, for `GlobalFit`.
  Warnings warnings;
};
ClassData read_class(const SeriesClass& group, const StudyLoader& load, const Query& query);

/// One system on its own, and the data behind that.
struct OwnFit {
  SeriesFit fit;
  CriticalSeries critical;
  std::optional<CriticalSeries> second;  ///< At the colder transition of a clock.
};
OwnFit fit_alone(const SystemPoints& system, const SeriesClass& group, const StudyLoader& load,
                 const Query& query);

inline Warning no_crossing(const Series& series) {
  return {"no-crossing",
          "the couplings cross nowhere in the range of the search, so there may be no transition; "
          "sweep a range with --sizes and --beta FROM:TO:COUNT",
          format_series(series)};
}

/// Fits each system that has a wanted point, and then each class that has several.
StudyFit fit_study(const StudyIndex& study, const Models& models, const Query& query,
                   const FitOptions& options);

}  // namespace fixscale
