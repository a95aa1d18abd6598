#include "fixscale/engine/fit.hpp"

#include <algorithm>
#include <climits>
#include <map>

#include "point_data.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kMostWarningsPerSize = 5;

}  // namespace

std::vector<SeriesFit> fit_study(const Study& study, Query query, const FitOptions& options,
                                 const ResultSink& sink) {
  check_query(study, query);
  query.request.samples = true;
  // They shrink the errors, but enlarge the corrections to scaling of chi, which costs more.
  query.request.auxiliary = false;
  std::vector<SeriesFit> fits;
  for (const SeriesPoints& series : study.series()) {
    ScalingData data(series.schema);
    SeriesFit fit{series.series, {}, false};
    std::map<int, std::vector<std::string>> warnings;  // By size; lost chains count at any size.
    bool wanted = false;
    const auto gather = [&](const PointResults& point) {
      if (sink) sink(point);
      wanted = true;
      fit.lost_chains = fit.lost_chains || point.effort.lost_chains;
      const Results& results = point.results;
      // In a sweep most points are far from beta_f. They play no part, and nor do their warnings.
      const bool used = std::ranges::any_of(
          results.fixed, [](const auto& entry) { return entry.second.estimate.error.has_value(); });
      if (used) data.add(point.point.size, results);
      if (!point.effort.lost_chains && !used) return;
      std::vector<std::string>& kept =
          warnings[point.effort.lost_chains ? INT_MAX : point.point.size];
      for (const std::string& warning : results.warnings) {
        if (kept.size() < kMostWarningsPerSize)
          kept.push_back(format_place(point.point) + ": " + warning);
      }
    };
    evaluate_series(
        series, [&](std::size_t i) { return load_point(study, series, i); }, query, gather);
    if (!wanted) continue;
    fit.exponents = data.fit(options);
    for (const auto& [size, kept] : warnings) {
      if (size < data.smallest_size(options)) continue;
      fit.exponents.warnings.insert(fit.exponents.warnings.end(), kept.begin(), kept.end());
    }
    fits.push_back(std::move(fit));
  }
  return fits;
}

}  // namespace fixscale
