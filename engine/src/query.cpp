#include "fixscale/engine/query.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "fixscale/analysis/analysis.hpp"
#include "fixscale/analysis/names.hpp"
#include "point_data.hpp"
#include "targets.hpp"

namespace fixscale {
namespace {

// An ordered start lies about this many standard deviations from equilibrium.
constexpr double kStartInDeviations = 4;
constexpr std::size_t kMostKeptPoints = 8;
constexpr double kTolerableBiasInErrors = 0.1;

struct Evaluated {
  std::size_t index;
  Analysis analysis;
  Effort effort;
  std::vector<std::string> warnings;
};

Evaluated evaluate(const SeriesPoints& series, std::size_t index, const PointLoader& load,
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
  if (!effort.cadence.thermalize || results.measurements == 0 || results.samples) return;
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

bool is_better(const Tuning& a, const Tuning& b) {
  return std::pair(b.combinations.size(), a.distance) <
         std::pair(a.combinations.size(), b.distance);
}

bool cancelled(const Query& query) { return query.cancelled && query.cancelled(); }

std::vector<std::size_t> wanted_points(const SeriesPoints& series, const Query& query) {
  std::vector<std::size_t> wanted;
  for (std::size_t i = 0; i < series.places.size(); ++i) {
    if (!query.wanted || query.wanted(series.point(i))) wanted.push_back(i);
  }
  return wanted;
}

/// Reads the points of one series, and keeps a few so that they are read only once.
class SeriesQuery {
 public:
  SeriesQuery(const SeriesPoints& series, const PointLoader& load, const Query& query)
      : series_(series), load_(load), query_(query) {}

  /// From the point of the largest size that lies nearest to its beta_f.
  void tune() {
    std::optional<Evaluated> anchor;
    for (std::size_t i = series_.places.size(); i-- > 0 && !cancelled(query_);) {
      if (tuning_ && series_.places[i].size < tuning_->origin.size) break;
      Evaluated point = evaluate(series_, i, load_, query_.request);
      std::optional<Tuning> tuning = point.analysis.tune();
      if (tuning && (!tuning_ || is_better(*tuning, *tuning_))) {
        tuning_ = std::move(tuning);
        anchor = std::move(point);
      }
    }
    if (!tuning_ || !anchor) return;
    // A running study moves on, and the anchor's results must come from the data that gave lambda.
    kept_.push_back(std::move(*anchor));
    if (const int largest = series_.places.back().size; tuning_->origin.size < largest) {
      tuning_->warnings.push_back(
          fmt::format("lambda is not yet determined at L = {}, so it comes from L = {}", largest,
                      tuning_->origin.size));
    }
    for (const std::size_t i : nearest_smaller_points(tuning_->origin)) {
      if (cancelled(query_)) return;
      const Evaluated point = evaluate(series_, i, load_, query_.request);
      point.analysis.vet(*tuning_);
      if (kept_.size() < kMostKeptPoints) kept_.push_back(point);
    }
  }

  [[nodiscard]] PointResults results(std::size_t index) const {
    const auto kept = std::ranges::find(kept_, index, &Evaluated::index);
    const Evaluated point =
        kept != kept_.end() ? *kept : evaluate(series_, index, load_, query_.request);
    PointResults results{series_.point(index), point.effort, point.analysis.results(tuning_)};
    results.results.measurements = point.effort.measurements;
    std::vector<std::string>& warnings = results.results.warnings;
    warnings.insert(warnings.begin(), point.warnings.begin(), point.warnings.end());
    check_thermalization(point.effort, results.results);
    return results;
  }

 private:
  /// Of each smaller size, the point whose beta is nearest to the origin's.
  [[nodiscard]] std::vector<std::size_t> nearest_smaller_points(const Conditions& origin) const {
    const auto& places = series_.places;
    const auto distance = [&](std::size_t i) { return std::abs(places[i].beta - origin.beta); };
    std::vector<std::size_t> nearest;
    for (std::size_t i = 0; places[i].size < origin.size; ++i) {
      if (nearest.empty() || places[nearest.back()].size != places[i].size) nearest.push_back(i);
      if (distance(i) < distance(nearest.back())) nearest.back() = i;
    }
    return nearest;
  }

  const SeriesPoints& series_;
  const PointLoader& load_;
  const Query& query_;
  std::optional<Tuning> tuning_;
  std::vector<Evaluated> kept_;
};

}  // namespace

void evaluate_series(const SeriesPoints& series, const PointLoader& load, const Query& query,
                     const ResultSink& sink) {
  const std::vector<std::size_t> wanted = wanted_points(series, query);
  if (wanted.empty()) return;
  Query settled = query;
  std::vector<std::string> warnings;
  if (needs_own_targets(series.schema, query.request)) {
    settled.request.targets = find_targets(series, load, query, warnings);
    settled.request.own_targets = true;
  }
  SeriesQuery points(series, load, settled);
  if (query.request.fix.empty()) points.tune();
  for (const std::size_t i : wanted) {
    if (cancelled(query)) return;
    PointResults point = points.results(i);
    point.results.warnings.insert(point.results.warnings.end(), warnings.begin(), warnings.end());
    sink(point);
  }
}

void check_query(const Study& study, const Query& query) {
  for (const SeriesPoints& series : study.series()) {
    if (wanted_points(series, query).empty()) continue;
    Request request = query.request;
    request.own_targets = needs_own_targets(series.schema, request);
    apply_request(series.schema, request);
  }
}

void query_study(const Study& study, const Query& query, const ResultSink& sink) {
  check_query(study, query);
  for (const SeriesPoints& series : study.series()) {
    evaluate_series(
        series, [&](std::size_t index) { return load_point(study, series, index); }, query, sink);
  }
}

}  // namespace fixscale
