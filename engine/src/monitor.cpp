#include "monitor.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "point_data.hpp"

namespace fixscale {
namespace {

constexpr double kFirstReport = 0.25;
constexpr double kShareOfTime = 0.01;

using Snapshots = std::vector<std::shared_ptr<const ChainRecord>>;

void evaluate(const Snapshots& chains, Progress& progress) {
  std::vector<SeriesPoints> all;
  for (const auto& chain : chains) {
    auto series = std::ranges::find(all, chain->point.series, &SeriesPoints::series);
    if (series == all.end()) series = all.insert(series, {chain->point.series, chain->schema, {}});
    const SeriesPoints::Place place{chain->point.size, chain->point.beta};
    const auto at = std::lower_bound(series->places.begin(), series->places.end(), place);
    if (at == series->places.end() || *at != place) series->places.insert(at, place);
  }
  for (const SeriesPoints& series : all) {
    const auto load = [&](std::size_t index) {
      const Point point = series.point(index);
      PointData data(series.schema);
      for (const auto& chain : chains) {
        if (chain->point == point) data.add(*chain);
      }
      return data;
    };
    evaluate_series(series, load, {},
                    [&](const PointResults& results) { progress.shown.push_back(results); });
  }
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
  Progress& progress = view->progress;
  progress.elapsed = now - job_.start;
  progress.points = job_.points.size();
  bool timed = false;
  double cpu_done = 0;
  for (const std::uint32_t point : job_.points) {
    timed = timed || job_.goal(point).is_time();
    if (job_.is_done(point)) ++progress.points_done;
    cpu_done += job_.tallies[point].cpu_seconds;
  }
  const double until_deadline = std::max(job_.limits.deadline - now, 0.0);
  if (timed && std::isfinite(until_deadline)) {
    progress.seconds_left = until_deadline;
    progress.fraction = progress.elapsed / (progress.elapsed + until_deadline);
  } else if (const auto cpu_left = cpu_seconds_left(job_.manifest, job_.tallies, job_.points)) {
    progress.seconds_left =
        std::min(*cpu_left / static_cast<double>(job_.manifest.workers), until_deadline);
    progress.fraction = cpu_done > 0 ? cpu_done / (cpu_done + *cpu_left) : 0;
  }
  return view;
}

void Monitor::report(View& view) {
  const double start = thread_cpu_time();
  evaluate(view.chains, view.progress);
  observer_.progress(view.progress);
  report_seconds_ = thread_cpu_time() - start;
  reporting_ = false;
}

}  // namespace fixscale
