#include "plan/plan_fit.hpp"

#include <algorithm>
#include <cmath>

#include "laws/crossings.hpp"

namespace fixscale {
namespace {

// In units of its reach. A point that is further from beta_c is simulated there anew.
constexpr double kTolerableOffset = 0.35;

/// Whether `beta` lies between an estimate of beta_c and the last crossing of a coupling, or within
/// `tolerance` of that range. In a crossover the couplings cross far apart, and a pilot on larger
/// sizes may have known better than any of them.
bool may_be_critical(const ScalingSeries& data, double beta, double estimate, double tolerance) {
  double low = estimate;
  double high = estimate;
  if (const std::optional<CrossingRange> crossings = last_crossings(data)) {
    low = std::min(low, crossings->lowest.value);
    high = std::max(high, crossings->highest.value);
  }
  return low - tolerance < beta && beta < high + tolerance;
}

}  // namespace

Fitted Basis::beta_c(std::size_t s) const {
  const std::optional<Fitted> found =
      fit.is_earned() ? fit.exponents().beta_c[s] : last_crossing(data[s]);
  return found.value_or(Fitted{.value = data[s].beta, .error = HUGE_VAL});
}

double Basis::length(std::size_t s) const {
  const MeasuredFit& measured = fit.best()->measured;
  const int min_size = measured.fit.ansatz().range.min_size;
  return std::max(measured.lengths[s], min_size > data[s].sizes[0].size ? min_size : 0.0);
}

PlanFit::PlanFit(const StudyIndex& study, const StudyLoader& load, const Models& models,
                 const std::string& plan, const std::function<bool()>& cancelled) {
  SeriesClass own;
  const StudyIndex searches = study.searches();
  const std::vector<SystemPoints> systems = join_updates(study.series(), {}, &searches, plan);
  for (const SeriesClass& group : sort_into_classes(systems, models, {})) {
    if (std::ranges::any_of(group.members, [&](const SystemPoints* one) {
          return format_series(one->points.series) == plan;
        }))
      own = group;
  }
  Query query;
  query.cancelled = cancelled;
  read_ = read_class(own, load, query);
  if (cancelled()) read_ = {};
  const Appraisal* const best = all_.emplace(read_.fitted, read_.data, own.options).fit.best();
  together_ = best != nullptr && best->fits;
  for (std::size_t s = 0; s < read_.fitted.size() && read_.fitted.size() > 1; ++s) {
    const Series& series = read_.fitted[s];
    if (format_series(series) == plan && (!together_ || !series.lattice.empty()))
      alone_.emplace(std::vector{series}, std::vector{read_.data[s]}, own.options);
  }
}

const CriticalSeries* PlanFit::critical(const Series& series) const {
  const auto found =
      std::ranges::find(read_.members, series, &std::pair<Series, CriticalSeries>::first);
  return found == read_.members.end() ? nullptr : &found->second;
}

Warnings PlanFit::warnings() const {
  Warnings all = basis().fit.exponents().warnings;
  std::ranges::copy(read_.warnings, std::back_inserter(all));
  return all;
}

double rounded_beta(double beta) {
  const double scale = std::pow(10, 7 - std::floor(std::log10(beta)));
  return std::round(beta * scale) / scale;
}

double beta_for(const System& system, const ScalingSeries& series, int size, double usual,
                const Fitted& beta_c) {
  if (series.sizes.empty()) return usual;
  const SizeData& largest = series.sizes.back();
  const double spread =
      largest.spread * std::sqrt(system.volume(size) / system.volume(largest.size));
  const bool too_far = std::abs(usual - beta_c.value) > 3 * beta_c.error &&
                       !may_be_critical(series, usual, beta_c.value, kTolerableOffset / spread);
  return too_far ? rounded_beta(beta_c.value) : usual;
}

}  // namespace fixscale
