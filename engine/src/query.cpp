#include "fixscale/engine/query.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "fixscale/analysis/analysis.hpp"
#include "point_data.hpp"

namespace fixscale {
namespace {

using Loader = std::function<PointData(std::size_t)>;

// An ordered start lies about this many standard deviations from equilibrium.
constexpr double kStartInDeviations = 4;
constexpr double kTolerableBiasInErrors = 0.1;

struct Evaluated {
  std::size_t index;
  Analysis analysis;
  Effort effort;
  std::vector<std::string> warnings;
};

Evaluated evaluate(const SeriesPoints& series, std::size_t index, const Loader& load,
                   const Request& request) {
  PointData data = load(index);
  const Conditions conditions{series.series.dim, series.places[index].size,
                              series.places[index].beta};
  return {index, Analysis(data.schema, conditions, data.pool, request), std::move(data.effort),
          std::move(data.warnings)};
}

/// What is left of the start decays as exp(-t/tau) in every replica alike. Against the error of
/// their common mean it therefore grows as the square root of their number.
void check_thermalization(const Effort& effort, Results& results) {
  if (!effort.cadence.thermalize || results.measurements == 0) return;
  double tau = 0;
  for (const auto& [name, value] : results.tau_int) tau = std::max(tau, value.value_or(0));
  const auto replicas = static_cast<double>(effort.replicas);
  const double steps = static_cast<double>(results.measurements) / replicas;
  if (tau == 0) tau = 0.5;
  const double tau_in_updates = tau * static_cast<double>(effort.cadence.measure_every);
  const double left = std::exp(-static_cast<double>(*effort.cadence.thermalize) / tau_in_updates);
  if (kStartInDeviations * left * std::sqrt(replicas * tau / (2 * steps)) >
      kTolerableBiasInErrors) {
    results.warnings.push_back(fmt::format(
        "thermalisation was too short: {} updates against an autocorrelation time of about {:.3g}; "
        "the start may bias the results, so leave out --thermalize or raise it",
        *effort.cadence.thermalize, tau_in_updates));
  }
}

struct Anchor {
  Evaluated point;
  Tuning tuning;
};

bool is_better(const Tuning& a, const Tuning& b) {
  return std::pair(b.combinations.size(), a.distance) <
         std::pair(a.combinations.size(), b.distance);
}

bool cancelled(const Query& query) { return query.cancelled && query.cancelled(); }

/// The point of the largest size that lies nearest to its beta_f.
std::optional<Anchor> find_anchor(const SeriesPoints& series, const Loader& load,
                                  const Query& query) {
  std::optional<Anchor> best;
  for (std::size_t i = series.places.size(); i-- > 0 && !cancelled(query);) {
    if (best && series.places[i].size < best->tuning.origin.size) break;
    Evaluated point = evaluate(series, i, load, query.request);
    std::optional<Tuning> tuning = point.analysis.tune();
    if (tuning && (!best || is_better(*tuning, best->tuning))) {
      best = Anchor{std::move(point), std::move(*tuning)};
    }
  }
  const int largest = series.places.back().size;
  if (best && best->tuning.origin.size < largest) {
    best->tuning.warnings.push_back(
        fmt::format("lambda is not yet determined at L = {}, so it comes from L = {}", largest,
                    best->tuning.origin.size));
  }
  return best;
}

}  // namespace

void evaluate_series(const SeriesPoints& series, const Loader& load, const Query& query,
                     const ResultSink& sink) {
  std::vector<std::size_t> wanted;
  for (std::size_t i = 0; i < series.places.size(); ++i) {
    if (!query.wanted || query.wanted(series.point(i))) wanted.push_back(i);
  }
  if (wanted.empty()) return;
  const std::optional<Anchor> anchor =
      query.request.fix.empty() ? find_anchor(series, load, query) : std::nullopt;
  const std::optional<Tuning> tuning = anchor ? std::optional(anchor->tuning) : std::nullopt;
  for (const std::size_t i : wanted) {
    if (cancelled(query)) return;
    // The anchor is not read again: a running study may have moved on since it gave lambda.
    const Evaluated point = anchor && anchor->point.index == i
                                ? anchor->point
                                : evaluate(series, i, load, query.request);
    PointResults results{series.point(i), point.effort, point.analysis.results(tuning)};
    std::vector<std::string>& warnings = results.results.warnings;
    warnings.insert(warnings.begin(), point.warnings.begin(), point.warnings.end());
    check_thermalization(point.effort, results.results);
    sink(results);
  }
}

void check_query(const Study& study, const Query& query) {
  for (const SeriesPoints& series : study.series()) apply_request(series.schema, query.request);
}

void query_study(const Study& study, const Query& query, const ResultSink& sink) {
  check_query(study, query);
  for (const SeriesPoints& series : study.series()) {
    evaluate_series(
        series, [&](std::size_t index) { return load_point(study, series, index); }, query, sink);
  }
}

}  // namespace fixscale
