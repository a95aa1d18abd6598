#include "schedule/monitor.hpp"
#include "evaluate/fit.hpp"
#include "fit/fit.hpp"

#include <oneapi/tbb/task_arena.h>
#include <algorithm>
#include <cmath>
#include <tuple>

namespace fixscale {
namespace {

constexpr double kFirstReport = 0.25;
constexpr double kShareOfTime = 0.01;

constexpr std::size_t kMostShownFits = 6;

std::vector<SeriesPoints> series_in(const Monitor::View& view) {
  std::vector<SeriesPoints> all;
  const auto list = [&](const Point& point, const Schema& schema) {
    auto series = std::ranges::find(all, point.series, &SeriesPoints::series);
    if (series == all.end()) series = all.insert(series, {point.series, schema, {}});
    const SeriesPoints::Place place{point.size, point.beta};
    const auto at = std::lower_bound(series->places.begin(), series->places.end(), place);
    if (at == series->places.end() || *at != place) series->places.insert(at, place);
  };
  for (const auto& chain : view.chains) list(chain->point, chain->schema);
  for (const auto& [point, data] : view.of_other_ranks) list(point, data->schema);
  return all;
}

PointData load_from(const Monitor::View& view, const SeriesPoints& series, std::size_t index) {
  const Point wanted = series.point(index);
  PointData data(series.schema);
  for (const auto& chain : view.chains) {
    if (chain->point == wanted) data.add(*chain);
  }
  for (const auto& [point, more] : view.of_other_ranks) {
    if (point == wanted) data.add(*more);
  }
  return data;
}

void evaluate_view(Monitor::View& view) {
  for (const SeriesPoints& series : series_in(view)) {
    evaluate_series(
        series, [&](std::size_t index) { return load_from(view, series, index); }, {},
        [&](const PointResults& results) { view.progress.shown.push_back(results); });
  }
}

/// Empty unless all points are of one class, and give exponents.
std::optional<ExponentsSoFar> fit_view(const Monitor::View& view, const Models& models) {
  const std::vector<SeriesPoints> series = series_in(view);
  const std::vector<SeriesClass> classes = sort_into_classes(series, models, {});
  if (classes.size() != 1 || view.progress.points < 4) return std::nullopt;
  const ClassData read = read_class(
      classes[0],
      [&](const SeriesPoints& one, std::size_t index) { return load_from(view, one, index); }, {});
  const Exponents exponents = GlobalFit(read.data, classes[0].options).exponents();
  if (!exponents.nu) return std::nullopt;
  return ExponentsSoFar{view.progress.elapsed, exponents.nu, exponents.eta};
}

}  // namespace

void Monitor::record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain) {
  Watched& watched = points_[point];
  const std::uint64_t number = chain->key.chain;
  watched.chains[number] = std::move(chain);
  watched.last_change = ++changes_;
  if (points_.size() > kMostPoints) {
    points_.erase(std::ranges::min_element(
        points_, {}, [](const auto& entry) { return entry.second.last_change; }));
  }
}

void Monitor::forget(const std::vector<std::uint32_t>& points) {
  for (const std::uint32_t point : points) {
    points_.erase(point);
    for (auto& [rank, summaries] : ranks_) summaries.erase(point);
  }
}

Monitor::Summaries Monitor::summaries(std::size_t max_blocks) const {
  Summaries all;
  for (const auto& [point, watched] : points_) {
    auto data = std::make_shared<PointData>(watched.chains.begin()->second->schema, max_blocks);
    for (const auto& [number, chain] : watched.chains) data->add(*chain);
    all[point] = std::move(data);
  }
  return all;
}

std::shared_ptr<Monitor::View> Monitor::view_if_due(double now) {
  const std::optional<double> interval = observer_.interval();
  if (!interval || reporting_) return nullptr;
  const double affordable =
      report_seconds_ / (kShareOfTime * static_cast<double>(job_.limits.threads));
  const double due =
      last_view_ ? *last_view_ + std::max(*interval, affordable) : job_.start + kFirstReport;
  if (now < due) return nullptr;
  last_view_ = now;
  reporting_ = true;
  return view(now);
}

std::shared_ptr<Monitor::View> Monitor::view(double now) const {
  auto view = std::make_shared<View>();
  for (const auto& [point, watched] : points_) {
    for (const auto& [number, chain] : watched.chains) view->chains.push_back(chain);
  }
  for (const auto& [rank, summaries] : ranks_) {
    for (const auto& [point, data] : summaries) {
      if (job_.points.size() > kMostPoints && !points_.contains(point)) continue;
      view->of_other_ranks.emplace_back(job_.manifest.point(job_.manifest.points[point]), data);
    }
  }
  Progress& progress = view->progress;
  progress.elapsed = now - job_.start;
  progress.points = job_.points.size();
  bool timed = false;
  double cpu_done = 0;
  for (const std::uint32_t point : job_.points) {
    timed = timed || job_.goal(point).is_time();
    if (job_.is_done(point)) ++progress.points_done;
    cpu_done += job_.tallies[point].cpu_seconds;
    const PointEntry& entry = job_.manifest.points[point];
    if (job_.is_planned())
      progress.plan.push_back(
          {job_.manifest.point(entry), entry.share, job_.tallies[point].cpu_seconds});
  }
  const double until_deadline = std::max(job_.limits.deadline - now + job_.after_pass, 0.0);
  const auto workers = static_cast<double>(job_.manifest.workers);
  std::optional<double> cpu_left = cpu_seconds_left(job_.manifest, job_.tallies, job_.points);
  if (job_.is_planned() && progress.points_done < progress.points) {
    cpu_left = std::max(job_.manifest.cpu_forecast - workers * (now - forecast_made_), workers);
    if (job_.manifest.cpu_forecast == 0) cpu_left.reset();
  }
  if (timed && std::isfinite(until_deadline)) {
    progress.seconds_left = until_deadline;
    progress.fraction = progress.elapsed / (progress.elapsed + until_deadline);
  } else if (cpu_left) {
    progress.seconds_left = std::min(*cpu_left / workers, until_deadline);
    progress.fraction = cpu_done > 0 ? cpu_done / (cpu_done + *cpu_left) : 0;
  }
  return view;
}

void Monitor::note_fit(const ExponentsSoFar& exponents, Warnings warnings,
                       double planning_seconds) {
  if (exponents.nu) fits_.exponents.push_back(exponents);
  if (fits_.exponents.size() > kMostShownFits) fits_.exponents.erase(fits_.exponents.begin());
  fits_.warnings = std::move(warnings);
  fits_.planning_seconds = planning_seconds;
  if (planning_seconds > 0) forecast_made_ = steady_time();
}

// It stays on this thread, so that no chain waits and its cost is known.
void Monitor::report(View& view) {
  tbb::task_arena alone(1);
  Progress& progress = view.progress;
  double start = thread_cpu_time();
  if (progress.plan.empty() && progress.points <= kMostPoints && progress.elapsed >= next_fit_ &&
      progress.fraction < 1) {
    if (const auto exponents = alone.execute([&] { return fit_view(view, job_.models); }))
      note_fit(*exponents, {}, 0);
    const double cost = thread_cpu_time() - start;
    start += cost;
    next_fit_ = progress.elapsed +
                std::max(progress.elapsed / 2,
                         2 * cost / (kShareOfTime * static_cast<double>(job_.limits.threads)));
  }
  alone.execute([&] { evaluate_view(view); });
  progress.exponents = fits_.exponents;
  progress.warnings = fits_.warnings;
  progress.planning_seconds = fits_.planning_seconds;
  observer_.progress(progress);
  report_seconds_ = thread_cpu_time() - start;
  reporting_ = false;
}

}  // namespace fixscale
