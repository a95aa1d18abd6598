#include "fixscale/engine/fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "point_data.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kMostPointWarnings = 20;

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
    std::vector<std::string> warnings;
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
      if (!point.effort.lost_chains && (!used || point.point.size < options.min_size)) return;
      for (const std::string& warning : results.warnings) {
        if (warnings.size() == kMostPointWarnings) return;
        warnings.push_back(
            fmt::format("L = {}, beta = {}: {}", point.point.size, point.point.beta, warning));
      }
    };
    evaluate_series(
        series, [&](std::size_t i) { return load_point(study, series, i); }, query, gather);
    if (!wanted) continue;
    fit.exponents = data.fit(options);
    fit.exponents.warnings.insert(fit.exponents.warnings.end(), warnings.begin(), warnings.end());
    fits.push_back(std::move(fit));
  }
  return fits;
}

}  // namespace fixscale
