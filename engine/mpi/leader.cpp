#include "mpi/leader.hpp"

#include <fmt/format.h>
#include <optional>

#include <algorithm>
#include <cmath>
#include <exception>
#include <set>

#include "mpi/messages.hpp"
#include "schedule/flow.hpp"

namespace fixscale {
namespace {

constexpr double kPatienceAfterStop = 120;

class Leader {
 public:
  Leader(Job& job, Monitor& monitor) : job_(job), monitor_(monitor) {}

  void lead(const std::vector<Task>& tasks, bool share_time) {
    std::vector<std::vector<Task>> shares = share_out(tasks, job_.ranks);
    Order order{job_.shard, job_.manifest, {}, {}, share_time, monitor_.is_watched(), {}};
    for (const Task& task : tasks) {
      if (task.chain == 0)
        std::ranges::copy(job_.manifest.sharing_chains(task.point),
                          std::back_inserter(order.points));
    }
    monitor_.forget(order.points);
    for (std::size_t rank = 1; rank < shares.size(); ++rank) {
      order.tasks = std::move(shares[rank]);
      order.limits = job_.ranks[rank];
      order.limits.deadline = job_.limits.deadline - steady_time();
      job_.team->send({rank, encode(order)});
      working_.insert(rank);
    }
    try {
      run_pass(job_, monitor_, std::move(shares[0]), share_time, [this] { listen(0); });
    } catch (...) {
      fail(std::current_exception());
    }
    wait_for_the_others();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void fail(const std::exception_ptr& failure) {
    if (!failure_) failure_ = failure;
    job_.team->stop_all();
  }

  void listen(double seconds) {
    for (; std::optional<Message> message = job_.team->receive(seconds); seconds = 0) {
      Report report = decode_report(message->bytes, job_.manifest);
      for (const auto& [point, tally] : report.added) job_.tallies.at(point) += tally;
      monitor_.record_rank(message->peer, std::move(report.summaries));
      if (report.done) working_.erase(message->peer);
      if (!report.failure.empty()) {
        fail(std::make_exception_ptr(
            StoreError(fmt::format("rank {}: {}", message->peer, report.failure))));
      }
    }
  }

  void wait_for_the_others() {
    double limit = HUGE_VAL;
    while (!working_.empty()) {
      listen(0.05);
      const double now = steady_time();
      if (job_.must_stop()) limit = std::min(limit, now + kPatienceAfterStop);
      if (now > limit) {
        throw StoreError(
            fmt::format("rank {} does not answer; run again to resume from its last checkpoints",
                        *working_.begin()));
      }
      if (const auto view = monitor_.view_if_due(now)) monitor_.report(*view);
    }
  }

  Job& job_;
  Monitor& monitor_;
  std::set<std::size_t> working_;
  std::exception_ptr failure_;
};

}  // namespace

std::vector<std::vector<Task>> share_out(const std::vector<Task>& tasks,
                                         const std::vector<Limits>& ranks) {
  std::vector<std::size_t> turns;
  const std::size_t most = std::ranges::max(ranks, {}, &Limits::threads).threads;
  for (std::size_t thread = 0; thread < most; ++thread) {
    for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
      if (thread < ranks[rank].threads) turns.push_back(rank);
    }
  }
  std::vector<std::vector<Task>> shares(ranks.size());
  for (std::size_t i = 0; i < tasks.size(); ++i)
    shares[turns[i % turns.size()]].push_back(tasks[i]);
  return shares;
}

void lead_pass(Job& job, Monitor& monitor, const std::vector<Task>& tasks, bool share_time) {
  if (job.team == nullptr) {
    run_pass(job, monitor, tasks, share_time, [] {});
  } else {
    Leader(job, monitor).lead(tasks, share_time);
  }
}

}  // namespace fixscale
