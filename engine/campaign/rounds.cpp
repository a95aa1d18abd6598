#include "campaign/rounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "campaign/monitor.hpp"
#include "campaign/new_ladders.hpp"
#include "campaign/stock.hpp"
#include "mpi/leader.hpp"
#include "plan/precision.hpp"
#include "plan/review.hpp"
#include "plan/scan/scan_plan.hpp"
#include "plan/scan/start.hpp"
#include "plan/self_planning.hpp"

namespace fixscale {
namespace {

// A round lasts this many times as long as the review before it, which bounds the cost of planning.
constexpr double kRoundOverReview = 40;
// A scan needs many rounds, since each takes it only to the next sizes.
constexpr double kRoundOverReviewOfAScan = 12;
// Apart from that, rounds grow with the data, up to a limit.
constexpr double kRoundOverPast = 0.6;
constexpr double kLongestRound = 1800;
constexpr int kMostHopelessReviews = 5;

constexpr std::size_t kMostWatchedPoints = 16;
constexpr std::size_t kWatchedPointsOfASweep = 8;
constexpr std::size_t kMostHeldPointsOfAPlan = 48;

class Rounds {
 public:
  Rounds(Campaign& campaign, std::optional<Snapshots>& snapshots)
      : campaign_(campaign),
        snapshots_(snapshots),
        monitor_(campaign, snapshots ? *snapshots : none_) {}

  bool work() {
    if (agenda_.is_planned()) {
      if (!agenda_.is_scan()) follow_plan();
      if (agenda_.is_scan()) follow_scan();
    } else {
      reach_goals();
    }
    monitor_.report_at_the_end();
    return std::ranges::all_of(
        agenda_.points, [&](auto p) { return agenda_.goal(p).is_time() || agenda_.is_done(p); });
  }

 private:
  void pass(std::vector<Task> tasks, bool share_time, double seconds = HUGE_VAL) {
    Pass pass{campaign_.shard,
              std::move(tasks),
              campaign_.limits,
              share_time,
              campaign_.observer.interval().has_value(),
              campaign_.is_sweep()};
    pass.limits.deadline = std::min(pass.limits.deadline, steady_time() + seconds);
    const Crew crew{campaign_.models,
                    agenda_.manifest,
                    campaign_.stop,
                    agenda_.tallies,
                    snapshots_ ? &*snapshots_ : nullptr,
                    [this] { campaign_.confirm_lock(); },
                    [this] { note_time_left(); },
                    [this] { return monitor_.report_if_due(); }};
    if (campaign_.team == nullptr) return run_pass(std::move(pass), crew);
    lead_pass(*campaign_.team, campaign_.ranks, std::move(pass), crew);
  }

  /// Lets a killed run with time as its goal resume with the time that was left.
  void note_time_left() {
    const double now = steady_time();
    if (agenda_.manifest.seconds_left <= 0 || now >= campaign_.limits.deadline ||
        now - manifest_saved_ < std::max(campaign_.limits.checkpoint_seconds, 1.0))
      return;
    manifest_saved_ = now;
    agenda_.manifest.seconds_left = campaign_.limits.deadline - now;
    campaign_.save_manifest();
  }

  /// Between passes the snapshots equal the files, so a review sees what `query` and `fit` will.
  [[nodiscard]] StudyLoader loader(const StudyIndex& study) const {
    return snapshots_ && snapshots_->are_complete() ? snapshots_->loader(study, campaign_.shard)
                                                    : from_files(study);
  }

  [[nodiscard]] std::vector<Task> remaining() const {
    return remaining_tasks(agenda_, campaign_.models,
                           campaign_.workers() * campaign_.seconds_left());
  }

  void reach_goals() {
    if (std::isfinite(campaign_.limits.deadline) &&
        !Scheduler::fit_at_once(share_out(remaining(), campaign_.ranks)[0], campaign_.limits))
      pass(first_tasks(agenda_, campaign_.models), false);
    bool recounted = false;
    while (!campaign_.must_stop()) {
      std::vector<Task> tasks = remaining();
      if (tasks.empty()) {
        if (!raise_quotas()) return;
        continue;
      }
      const Tally before = agenda_.total();
      const bool endless = std::ranges::count(tasks, Task::kEndless, &Task::steps) > 0;
      pass(std::move(tasks), true);
      if (endless || campaign_.must_stop() || agenda_.total().measurements > before.measurements)
        continue;
      // The chains are further than they were counted, as after a fault in reading.
      if (std::exchange(recounted, true))
        throw StoreError("the chains' files do not show their work; 'fixscale status' may say why");
      take_stock(campaign_, snapshots_);
    }
  }

  /// False if there is no more to do.
  bool raise_quotas() {
    if (std::ranges::none_of(agenda_.points,
                             [&](auto p) { return agenda_.goal(p).has_precision(); }))
      return false;
    const StudyIndex study(campaign_.shard.study);
    std::optional<Agenda> next =
        review_precision(agenda_, study, loader(study), cancelled_, campaign_.observer);
    if (!next) return false;
    agenda_ = std::move(*next);
    campaign_.save_manifest();
    return !remaining().empty();
  }

  /// In seconds of the wall clock. The last round takes all that would be too short for another.
  [[nodiscard]] double round_length() const {
    const double past = agenda_.total().cpu_seconds / campaign_.workers();
    const double shortest = agenda_.is_scan()
                                ? std::max(kRoundOverReviewOfAScan * review_seconds_, 0.3)
                                : std::max(kRoundOverReview * review_seconds_, 1.0);
    const double length = std::max(std::min(kRoundOverPast * past, kLongestRound), shortest);
    return campaign_.seconds_left() < 2 * length ? campaign_.seconds_left() : length;
  }

  [[nodiscard]] Outlook outlook(const StudyIndex& study) const {
    const auto shards = std::ranges::count_if(study.shards(), ShardLock::is_claimed_by_a_run);
    return {campaign_.capacity, round_length() * campaign_.workers(),
            campaign_.seconds_left() * campaign_.workers(),
            std::max(1.0, static_cast<double>(shards))};
  }

  /// False if it was cancelled, or if the transition turns out to have no exponents to plan for.
  bool review() {
    const double start = steady_time();
    const double cpu_start = process_cpu_time();
    const StudyIndex study(campaign_.shard.study);
    const PlanFit fit(study, loader(study), campaign_.models, agenda_.goal(agenda_.points[0]).plan,
                      cancelled_);
    if (campaign_.must_stop()) return false;
    if (fit.basis().fit.exponents().transition == Transition::first_order && turn_to_scan(agenda_))
      return false;
    Review review = review_plan(agenda_, fit, campaign_.models, outlook(study));
    agenda_ = std::move(review.next);
    hopeless_ = review.hopeless ? hopeless_ + 1 : 0;
    // A stall is no cost that the next review will have again.
    review_seconds_ = std::min(steady_time() - start, process_cpu_time() - cpu_start);
    monitor_.note_review(fit, review_seconds_);
    return true;
  }

  void follow_plan() {
    const auto is_done = [&] { return agenda_.is_done(agenda_.points[0]); };
    if (is_done()) return;
    if (tasks_by_share(agenda_, campaign_.models).empty())
      pass(tasks_for_first_fit(agenda_, campaign_.models), false);
    for (bool first = true; !campaign_.must_stop() && review() && !is_done(); first = false) {
      if (hopeless_ == kMostHopelessReviews)
        give_up("--precision: the data do not give that exponent; 'fixscale fit' says why");
      double seconds = round_length();
      if (const double forecast = agenda_.manifest.cpu_forecast;
          forecast > 0 && !agenda_.goal(agenda_.points[0]).is_time()) {
        if (first)
          campaign_.observer.notice(fmt::format(
              "--precision: the first forecast is {:.2g} more CPU hours", forecast / 3600));
        seconds = std::min(seconds, std::max(1.05 * forecast / campaign_.workers(),
                                             kRoundOverReview * review_seconds_ / 2));
      }
      choose_rungs(campaign_);
      campaign_.save_manifest();
      pass(tasks_by_share(agenda_, campaign_.models), true, seconds);
    }
  }

  void follow_scan() {
    if (snapshots_) *snapshots_ = Snapshots(0);
    monitor_.note_line({}, 0);
    ScanPlan plan;
    pass(tasks_of_new_values(agenda_, campaign_.models), false);
    while (!campaign_.must_stop()) {
      const double start = steady_time();
      const StudyIndex study(campaign_.shard.study);
      plan.assess(agenda_, study, campaign_.models, cancelled_);
      if (campaign_.must_stop()) return;
      review_seconds_ = steady_time() - start;
      Review review = plan.review(agenda_, campaign_.models, outlook(study));
      agenda_ = std::move(review.next);
      monitor_.note_line(plan.line(), steady_time() - start);
      if (review.hopeless)
        give_up("--precision: the data give no T_c for some values; 'fixscale fit' says why");
      choose_rungs(campaign_);
      campaign_.save_manifest();
      std::vector<Task> tasks = tasks_by_share(agenda_, campaign_.models);
      if (tasks.empty()) return;
      pass(std::move(tasks), true, review.useful_seconds / campaign_.workers());
    }
  }

  [[noreturn]] void give_up(const char* reason) {
    agenda_.manifest.state = Manifest::State::stopped;
    campaign_.save_manifest();
    throw std::runtime_error(reason);
  }

  Campaign& campaign_;
  Agenda& agenda_ = campaign_.agenda;
  std::optional<Snapshots>& snapshots_;
  const Snapshots none_{0};
  Monitor monitor_;
  std::function<bool()> cancelled_ = [this] { return campaign_.must_stop(); };
  double manifest_saved_ = steady_time();
  double review_seconds_ = 0.1;
  int hopeless_ = 0;
};

}  // namespace

std::optional<Snapshots> snapshots_for(const Campaign& campaign) {
  const Agenda& agenda = campaign.agenda;
  if (agenda.is_scan()) return std::nullopt;
  if (agenda.is_planned()) return Snapshots(kMostHeldPointsOfAPlan);
  const bool reviewed =
      agenda.points.size() <= kMostWatchedPoints &&
      std::ranges::any_of(agenda.points, [&](auto p) { return agenda.goal(p).has_precision(); });
  if (!reviewed && !campaign.observer.interval()) return std::nullopt;
  return Snapshots(agenda.points.size() > kSweepPoints ? kWatchedPointsOfASweep
                                                       : kMostWatchedPoints);
}

bool work_in_rounds(Campaign& campaign, std::optional<Snapshots>& snapshots) {
  return Rounds(campaign, snapshots).work();
}

}  // namespace fixscale
