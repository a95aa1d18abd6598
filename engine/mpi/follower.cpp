#include <fmt/format.h>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>
#include <utility>

#include "fixscale/internal/process.hpp"
#include "mpi/messages.hpp"
#include "system/machine.hpp"
#include "system/threads.hpp"

namespace fixscale {
namespace {

constexpr double kFirstReportSeconds = 0.2;
constexpr double kShortestInterval = 1;
constexpr double kIntervalPerRank = 0.1;  // Bounds the leader's work, however many ranks there are.
constexpr double kShareOfTimeForReports = 0.005;
constexpr std::size_t kFewestSentBlocks = 8;
constexpr std::size_t kMostSentPoints = 16;
constexpr int kSecondsToSeeTheStudy = 60;

class Follower {
 public:
  Follower(const Models& models, Team& team, const std::atomic<bool>& stop)
      : models_(models), team_(team), stop_(stop) {}

  void obey(std::string& bytes) {
    Report last;
    try {
      work(decode_order(bytes));
    } catch (const std::exception& error) {
      last.failure = error.what();
    }
    last.done = true;
    send(std::move(last));
  }

 private:
  void work(Order order) {
    Pass& pass = order.pass;
    pass.limits.deadline += steady_time();
    threads_ = pass.limits.threads;
    tallies_.assign(order.manifest.points.size(), {});
    snapshots_.forget(order.points);
    wait_for_the_study(pass);
    due_ = steady_time() + kFirstReportSeconds;
    Crew crew{models_, order.manifest, stop_, tallies_, pass.watched ? &snapshots_ : nullptr};
    crew.between_turns = [this] {
      if (steady_time() >= due_) send({});
    };
    with_threads(threads_, [&] { run_pass(std::move(pass), crew); });
  }

  // A network file system may take a while to show a new file to other nodes.
  void wait_for_the_study(const Pass& pass) const {
    for (int waited = 0; !std::filesystem::exists(pass.shard.manifest_file()) && !stop_ &&
                         steady_time() < pass.limits.deadline;
         ++waited) {
      if (waited == kSecondsToSeeTheStudy) {
        throw StoreError(fmt::format("it cannot see {}; put the study on a shared file system",
                                     pass.shard.study.string()));
      }
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }

  void send(Report report) {
    const double start = thread_cpu_time();
    for (std::uint32_t point = 0; point < tallies_.size(); ++point) {
      if (tallies_[point].busy_seconds > 0)
        report.added[point] = std::exchange(tallies_[point], {});
    }
    const std::size_t ranks = team_.members().size();
    report.summaries = snapshots_.summaries(std::max(Pool::kMaxBlocks / ranks, kFewestSentBlocks));
    team_.send({0, encode(report)});
    due_ =
        steady_time() + std::max({kShortestInterval, kIntervalPerRank * static_cast<double>(ranks),
                                  (thread_cpu_time() - start) / kShareOfTimeForReports /
                                      static_cast<double>(threads_)});
  }

  const Models& models_;
  Team& team_;
  const std::atomic<bool>& stop_;
  std::size_t threads_ = 1;
  std::vector<Tally> tallies_;  ///< Since the last report.
  Snapshots snapshots_{kMostSentPoints};
  double due_ = 0;
};

}  // namespace

void follow(const Models& models, Team& team, const std::atomic<bool>& stop) {
  Follower follower(models, team, stop);
  while (!team.is_dismissed()) {
    if (std::optional<Message> message = team.receive(0.02)) follower.obey(message->bytes);
  }
}

}  // namespace fixscale
