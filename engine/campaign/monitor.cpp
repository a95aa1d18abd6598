#include "campaign/monitor.hpp"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "evaluate/exponents/fit.hpp"

namespace fixscale {
namespace {

constexpr double kFirstReport = 0.25;
// Lambda and the fit each take the usual share of the time, and up to the largest in order to be no
// older than that.
constexpr double kUsualShare = 0.005;
constexpr double kLargestShare = 0.02;
constexpr double kOldestResult = 45;

constexpr std::size_t kMostShownFits = 6;
constexpr double kShownFitsRatio = 1.4;  // Of their times.
constexpr std::size_t kMostFittedSnapshots = 16;

StudyLoader only_from(const Snapshots& snapshots) {
  return [&snapshots](const SeriesPoints& series, std::size_t index) {
    PointData data(series.schema);
    snapshots.add_to(series.point(index), data);
    return data;
  };
}

}  // namespace

void Monitor::Pace::note(double elapsed, double cost, double threads, double least_pause) {
  const double usual = std::max(least_pause, cost / threads / kUsualShare);
  due = elapsed + std::max(std::min(usual, kOldestResult), cost / threads / kLargestShare);
}

Monitor::Monitor(const Campaign& campaign, const Snapshots& snapshots)
    : campaign_(campaign),
      snapshots_(snapshots),
      at_start_(campaign.agenda.total()),
      plan_(campaign.agenda.is_planned() ? campaign.agenda.goal(campaign.agenda.points[0]).plan
                                         : ""),
      cpu_at_review_(at_start_.cpu_seconds) {
  if (!plan_.empty()) fits_.due = kOldestResult;
}

void Monitor::note_review(const PlanFit& fit, double seconds) {
  const double elapsed = steady_time() - campaign_.start;
  note_fit(fit.basis().fit.exponents(), fit.warnings(), elapsed);
  fits_.note(elapsed, seconds, static_cast<double>(campaign_.limits.threads), kOldestResult);
  planning_seconds_ += seconds;
  cpu_at_review_ = campaign_.agenda.total().cpu_seconds;
}

void Monitor::note_line(std::vector<LinePoint> line, double seconds) {
  results_ = {};
  results_.line = std::move(line);
  planning_seconds_ += seconds;
  cpu_at_review_ = campaign_.agenda.total().cpu_seconds;
}

// The latest fit takes the place of the one before, until that is worth keeping as history.
void Monitor::note_fit(const Exponents& exponents, Warnings warnings, double elapsed) {
  results_.warnings = std::move(warnings);
  if (!exponents.nu) return;
  std::vector<ExponentsSoFar>& history = results_.exponents;
  if (history.size() > 1 && history.back().elapsed < kShownFitsRatio * history.end()[-2].elapsed)
    history.pop_back();
  history.push_back({elapsed, exponents.nu, exponents.eta});
  if (history.size() > kMostShownFits) history.erase(history.begin());
}

std::function<void()> Monitor::report_if_due() {
  const std::optional<double> interval = campaign_.observer.interval();
  const double now = steady_time();
  if (!interval || reporting_ ||
      now < (last_report_ ? *last_report_ + *interval : campaign_.start + kFirstReport))
    return {};
  last_report_ = now;
  reporting_ = true;
  return [this, progress = account(), held = std::make_shared<const Snapshots>(snapshots_)] {
    report(progress, *held, false);
    reporting_ = false;
  };
}

void Monitor::report_at_the_end() {
  if (campaign_.observer.interval()) report(account(), snapshots_, true);
}

Progress Monitor::account() const {
  const Agenda& agenda = campaign_.agenda;
  Progress progress;
  progress.elapsed = steady_time() - campaign_.start;
  progress.points = agenda.points.size();
  progress.planning_seconds = planning_seconds_;
  bool timed = false;
  for (const std::uint32_t p : agenda.points) {
    timed = timed || agenda.goal(p).is_time();
    if (agenda.is_done(p)) ++progress.points_done;
    if (!plan_.empty() && !agenda.is_scan())
      progress.plan.push_back(
          {agenda.point(p), agenda.manifest.points[p].share, agenda.tallies[p].cpu_seconds});
  }
  const double until_deadline = campaign_.seconds_left();
  if (timed && std::isfinite(until_deadline)) {
    progress.seconds_left = until_deadline;
    progress.fraction = progress.elapsed / (progress.elapsed + until_deadline);
    return progress;
  }
  const Tally done = agenda.total();
  std::optional<WorkLeft> left = work_left(agenda.manifest, agenda.tallies, agenda.points);
  if (!plan_.empty() && progress.points_done < progress.points) {
    const double forecast = agenda.manifest.cpu_forecast;
    left = {std::max(forecast - (done.cpu_seconds - cpu_at_review_), campaign_.workers())};
    if (forecast == 0) left.reset();
  }
  if (!left) return progress;
  // Other programs and the file system make a CPU second last longer.
  const double gained = done.cpu_seconds - at_start_.cpu_seconds;
  const double slowness = gained > 0 ? std::max(done.busy_seconds / gained, 1.0) : 1;
  progress.seconds_left =
      std::min(slowness * left->seconds_on(agenda.manifest.workers), until_deadline);
  if (done.cpu_seconds > 0)
    progress.fraction = done.cpu_seconds / (done.cpu_seconds + left->cpu_seconds);
  return progress;
}

// It stays on this thread, so that no chain waits and its cost is known.
void Monitor::report(Progress progress, const Snapshots& snapshots, bool last) {
  if (campaign_.agenda.is_scan()) {
    progress.line = results_.line;
    return campaign_.observer.progress(progress);
  }
  tbb::task_arena alone(1);
  const auto take_turn = [&](Pace& pace, double least_pause, const auto& analysis) {
    const double start = thread_cpu_time();
    try {
      alone.execute(analysis);
    } catch (const std::exception& error) {
      results_.warnings = {{"live-view", std::string("the view is out of date: ") + error.what()}};
    }
    pace.note(progress.elapsed, thread_cpu_time() - start,
              static_cast<double>(campaign_.limits.threads), least_pause);
  };
  if (!last && progress.elapsed >= fits_.due &&
      (!plan_.empty() || (progress.points >= 4 && progress.points <= kMostFittedSnapshots))) {
    take_turn(fits_, plan_.empty() ? progress.elapsed / 2 : kOldestResult,
              [&] { fit(snapshots, progress.elapsed); });
  }
  if (last || progress.elapsed >= evaluations_.due)
    take_turn(evaluations_, 0, [&] { evaluate(snapshots); });
  progress.shown = results_.shown;
  progress.exponents = results_.exponents;
  progress.warnings = results_.warnings;
  campaign_.observer.progress(progress);
}

/// Of a plan, only the series that it is for.
void Monitor::evaluate(const Snapshots& snapshots) {
  const StudyLoader load = only_from(snapshots);
  results_.shown.clear();
  for (const SeriesPoints& series : snapshots.series()) {
    if (!plan_.empty() && format_series(series.series) != plan_) continue;
    evaluate_series(
        series, [&](std::size_t index) { return load(series, index); }, {},
        [&](const PointResults& results) { results_.shown.push_back(results); });
  }
}

/// A plan's fit is that of its reviews. Else it takes the call's own points, if they are of one
/// class.
void Monitor::fit(const Snapshots& snapshots, double elapsed) {
  const auto cancelled = [this] { return campaign_.must_stop(); };
  if (!plan_.empty()) {
    const StudyIndex study(campaign_.shard.study);
    const PlanFit fit(study, snapshots.loader(study, campaign_.shard), campaign_.models, plan_,
                      cancelled);
    if (!cancelled()) note_fit(fit.basis().fit.exponents(), fit.warnings(), elapsed);
    return;
  }
  const std::vector<SeriesPoints> series = snapshots.series();
  const std::vector<SystemPoints> systems = join_updates(series, {});
  const std::vector<SeriesClass> classes = sort_into_classes(systems, campaign_.models, {});
  if (classes.size() != 1) return;
  const ClassData read = read_class(classes[0], only_from(snapshots), {});
  note_fit(GlobalFit(read.data, classes[0].options).exponents(), {}, elapsed);
}

}  // namespace fixscale
