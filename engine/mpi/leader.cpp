#include "mpi/leader.hpp"

#include <fmt/format.h>
#include <optional>

#include <algorithm>
#include <cmath>
#include <exception>
#include <set>

#include "mpi/messages.hpp"
#include "system/machine.hpp"

namespace fixscale {
namespace {

constexpr double kPatienceAfterStop = 120;

class Leader {
 public:
  Leader(Team& team, const Crew& crew) : team_(team), crew_(crew) {}

  void lead(const std::vector<Limits>& ranks, Pass pass) {
    std::vector<std::vector<Task>> shares = share_out(pass.tasks, ranks);
    const double deadline = pass.limits.deadline;
    Order order{crew_.manifest, pass, {}};
    for (const Task& task : pass.tasks) {
      if (task.chain == 0)
        std::ranges::copy(crew_.manifest.sharing_chains(task.point),
                          std::back_inserter(order.points));
    }
    if (crew_.snapshots != nullptr) crew_.snapshots->forget(order.points);
    for (std::size_t rank = 1; rank < shares.size(); ++rank) {
      order.pass.tasks = std::move(shares[rank]);
      order.pass.limits = ranks[rank];
      order.pass.limits.deadline = deadline - steady_time();
      team_.send({rank, encode(order)});
      working_.insert(rank);
    }
    pass.tasks = std::move(shares[0]);
    Crew own = crew_;
    own.between_turns = [this] { listen(0); };
    try {
      run_pass(std::move(pass), own);
    } catch (...) {
      fail(std::current_exception());
    }
    wait_for_the_others(deadline);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void fail(const std::exception_ptr& failure) {
    if (!failure_) failure_ = failure;
    team_.stop_all();
  }

  void listen(double seconds) {
    for (; std::optional<Message> message = team_.receive(seconds); seconds = 0) {
      Report report = decode_report(message->bytes, crew_.manifest);
      for (const auto& [point, tally] : report.added) crew_.tallies.at(point) += tally;
      if (crew_.snapshots != nullptr)
        crew_.snapshots->record_rank(message->peer, std::move(report.summaries));
      if (report.done) working_.erase(message->peer);
      if (!report.failure.empty()) {
        fail(std::make_exception_ptr(
            StoreError(fmt::format("rank {}: {}", message->peer, report.failure))));
      }
    }
    if (!failure_) crew_.between_turns();
  }

  void wait_for_the_others(double deadline) {
    double limit = HUGE_VAL;
    while (!working_.empty()) {
      listen(0.05);
      const double now = steady_time();
      if (crew_.stop || now >= deadline) limit = std::min(limit, now + kPatienceAfterStop);
      if (now > limit) {
        throw StoreError(
            fmt::format("rank {} does not answer; run again to resume from its last checkpoints",
                        *working_.begin()));
      }
      if (const std::function<void()> analysis = crew_.next_analysis()) analysis();
    }
  }

  Team& team_;
  const Crew& crew_;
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
  // Where that leaves the ranks well balanced, a point stays on one, which can then pack it.
  constexpr std::size_t kPointsPerThread = 16;
  const auto points = static_cast<std::size_t>(std::ranges::count(tasks, 0U, &Task::chain));
  const bool by_point = points >= kPointsPerThread * turns.size();
  std::size_t dealt = 0;
  for (const Task& task : tasks) {
    if (!by_point || task.chain == 0) ++dealt;
    shares[turns[(dealt - 1) % turns.size()]].push_back(task);
  }
  return shares;
}

void lead_pass(Team& team, const std::vector<Limits>& ranks, Pass pass, const Crew& crew) {
  Leader(team, crew).lead(ranks, std::move(pass));
}

}  // namespace fixscale
