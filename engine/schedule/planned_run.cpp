#include "schedule/planned_run.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "mpi/leader.hpp"
#include "plan/review.hpp"
#include "plan/rungs.hpp"

namespace fixscale {

namespace {

// A round lasts this many times as long as the review before it, which bounds the cost of planning.
constexpr double kRoundOverReview = 25;
// Apart from that, rounds grow with the data, up to a limit.
constexpr double kRoundOverPast = 0.6;
constexpr double kLongestRound = 1800;
constexpr int kMostHopelessReviews = 5;

/// The first data of the points, or with `endless` their shares of a round.
std::vector<Task> planned_tasks(const Job& job, bool endless) {
  std::vector<Task> tasks;
  for (const std::uint32_t p : job.points) {
    PointEntry entry = job.manifest.points[p];
    const Point point = job.manifest.point(entry);
    const Plan plan = find_model(job.models, point.series.model).plan(point);
    entry.quota = useful_measurements(entry, plan);
    if (endless ? entry.share == 0 : entry.has_quota(job.tallies[p].measurements)) continue;
    add_tasks(job.manifest, p, plan, endless ? Task::kEndless : entry.quota_in_steps(),
              endless ? entry.share : static_cast<float>(entry.size), tasks);
  }
  return tasks;
}

/// In seconds of the wall clock. The last round takes all that would be too short for another.
double round_length(const Job& job, double review_seconds) {
  double past = 0;
  for (const std::uint32_t p : job.points) past += job.tallies[p].cpu_seconds;
  const double length = std::max(
      {std::min(kRoundOverPast * past / static_cast<double>(job.manifest.workers), kLongestRound),
       kRoundOverReview * review_seconds, 1.0});
  const double left = job.limits.deadline - steady_time();
  return left < 2 * length ? left : length;
}

void run_round(Job& job, Monitor& monitor, double seconds) {
  const double deadline = job.limits.deadline;
  job.limits.deadline = std::min(deadline, steady_time() + seconds);
  job.after_pass = deadline - job.limits.deadline;
  lead_pass(job, monitor, planned_tasks(job, true), true);
  job.limits.deadline = deadline;
  job.after_pass = 0;
}

}  // namespace

bool work_by_plan(Job& job, const Capacity& capacity, Monitor& monitor, Observer& observer) {
  const bool timed = job.goal(job.points[0]).is_time();
  if (job.is_done(job.points[0])) return true;
  if (std::ranges::all_of(job.points,
                          [&](std::uint32_t p) { return job.manifest.points[p].share == 0; })) {
    lead_pass(job, monitor, planned_tasks(job, false), false);
  }
  const auto workers = static_cast<double>(job.manifest.workers);
  double review_seconds = 0.1;
  double planning = 0;
  for (int hopeless = 0; !job.must_stop();) {
    const double start = steady_time();
    double seconds = round_length(job, review_seconds);
    const std::optional<Review> review = review_plan(job, capacity, seconds * workers);
    if (!review) break;
    planning += review_seconds = steady_time() - start;
    monitor.note_fit(review->exponents, review->warnings, planning);
    if (review->precise) {
      for (const std::uint32_t p : job.points) job.manifest.points[p].precise = true;
      return true;
    }
    hopeless = review->hopeless ? hopeless + 1 : 0;
    if (hopeless == kMostHopelessReviews) {
      job.manifest.state = Manifest::State::stopped;
      job.save_manifest();
      throw std::runtime_error(
          "--precision: the data do not give that exponent; 'fixscale fit' says why");
    }
    seconds = round_length(job, review_seconds);
    if (!timed && job.manifest.cpu_forecast > 0) {
      if (planning == review_seconds)
        observer.notice(fmt::format("--precision: the first forecast is {:.2g} more CPU hours",
                                    job.manifest.cpu_forecast / 3600));
      seconds = std::min(seconds, std::max(1.05 * job.manifest.cpu_forecast / workers,
                                           kRoundOverReview * review_seconds / 2));
    }
    choose_rungs(job);
    job.save_manifest();
    run_round(job, monitor, seconds);
  }
  return timed;
}

}  // namespace fixscale
