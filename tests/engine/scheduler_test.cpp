#include "schedule/scheduler.hpp"

#include <gtest/gtest.h>

#include <map>

namespace fixscale::test {
namespace {

struct Trace {
  std::map<std::uint32_t, double> seconds;
  std::size_t closed = 0;
  double most_bytes = 0;
  double end = 0;
};

/// Plays endless tasks on a simulated clock.
Trace play(const std::vector<Task>& tasks, const Limits& limits) {
  Trace trace;
  Scheduler scheduler(tasks, limits, true, 0);
  std::multimap<double, std::pair<Resident*, double>> running;
  std::map<std::uint32_t, double> loaded;
  while (true) {
    while (Resident* const resident = scheduler.next(trace.end)) {
      const double length = resident->closing ? 0 : resident->until - trace.end;
      running.emplace(trace.end + length, std::pair(resident, length + 1e-12));
      loaded[resident->task.point] = resident->task.bytes;
    }
    if (running.empty()) return trace;
    EXPECT_LE(running.size(), limits.threads);
    double bytes = 0;
    for (const auto& [point, size] : loaded) bytes += size;
    trace.most_bytes = std::max(trace.most_bytes, bytes);
    trace.end = running.begin()->first;
    const auto [resident, seconds] = running.begin()->second;
    running.erase(running.begin());
    trace.seconds[resident->task.point] += seconds;
    if (resident->closing) {
      ++trace.closed;
      loaded.erase(resident->task.point);
    }
    scheduler.finish(*resident, {seconds, true, resident->closing});
  }
}

std::vector<Task> tasks_of(std::uint32_t count) {
  std::vector<Task> tasks;
  tasks.reserve(count);
  for (std::uint32_t p = 0; p < count; ++p) {
    tasks.push_back({p, 0, Task::kEndless, p % 2 == 0 ? 1.0F : 3.0F, 100});
  }
  return tasks;
}

TEST(Scheduler, SharesTimeByWeightWhetherOrNotAllFitInMemory) {
  for (const auto& [count, memory] : {std::pair{8U, 1e9}, {200U, 1e9}, {40U, 250.0}}) {
    const Trace trace = play(tasks_of(count), {2, memory, 60, 100});
    EXPECT_EQ(trace.closed, count);
    EXPECT_LE(trace.most_bytes, std::min(memory, 800.0));
    EXPECT_LE(trace.end, 100 + 1e-6);
    for (std::uint32_t p = 0; p + 2 < count; ++p) {
      EXPECT_NEAR(trace.seconds.at(p) / (100.0 / count * (p % 2 == 0 ? 1 : 3)), 1, 0.05)
          << count << ' ' << p;
    }
  }
}

TEST(Scheduler, RunsOneChainAtATimeIfOnlyOneFits) {
  const Trace trace = play(tasks_of(4), {2, 150, 60, 80});
  EXPECT_EQ(trace.most_bytes, 100);
  EXPECT_NEAR(trace.seconds.at(3), 30, 0.5);
}

}  // namespace
}  // namespace fixscale::test
