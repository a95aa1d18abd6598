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

#include "mpi/messages.hpp"
#include "schedule/flow.hpp"

namespace fixscale {
namespace {

constexpr double kFirstReportSeconds = 0.2;
constexpr double kShortestInterval = 1;
constexpr double kIntervalPerRank = 0.1;  // Bounds the leader's work, however many ranks there are.
constexpr double kShareOfTimeForReports = 0.005;
constexpr std::size_t kFewestSentBlocks = 8;
constexpr int kSecondsToSeeTheStudy = 60;

class Follower {
 public:
  Follower(const Models& models, Team& team, const std::atomic<bool>& stop)
      : team_(team), job_{models, stop} {}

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
    job_.shard = order.shard;
    job_.manifest = std::move(order.manifest);
    job_.manifest.seconds_left = 0;  // The leader keeps that account.
    job_.tallies.assign(job_.manifest.points.size(), {});
    job_.limits = order.limits;
    job_.limits.deadline += steady_time();
    monitor_.set_watched(order.watched);
    monitor_.forget(order.points);
    wait_for_the_study();
    due_ = steady_time() + kFirstReportSeconds;
    with_threads(job_.limits.threads, [&] {
      run_pass(job_, monitor_, std::move(order.tasks), order.share_time, [this] {
        if (steady_time() >= due_) send({});
      });
    });
  }

  // A network file system may take a while to show a new file to other nodes.
  void wait_for_the_study() const {
    for (int waited = 0; !std::filesystem::exists(job_.shard.manifest_file()) && !job_.must_stop();
         ++waited) {
      if (waited == kSecondsToSeeTheStudy) {
        throw StoreError(fmt::format("it cannot see {}; put the study on a shared file system",
                                     job_.shard.study.string()));
      }
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }

  void send(Report report) {
    const double start = thread_cpu_time();
    for (std::uint32_t point = 0; point < job_.tallies.size(); ++point) {
      if (job_.tallies[point].cpu_seconds > 0)
        report.added[point] = std::exchange(job_.tallies[point], {});
    }
    const std::size_t ranks = team_.members().size();
    report.summaries = monitor_.summaries(std::max(Pool::kMaxBlocks / ranks, kFewestSentBlocks));
    team_.send({0, encode(report)});
    due_ =
        steady_time() + std::max({kShortestInterval, kIntervalPerRank * static_cast<double>(ranks),
                                  (thread_cpu_time() - start) / kShareOfTimeForReports /
                                      static_cast<double>(job_.limits.threads)});
  }

  Team& team_;
  Job job_;
  Observer observer_;
  Monitor monitor_{job_, observer_};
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
