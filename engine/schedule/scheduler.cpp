#include "schedule/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fixscale {
namespace {

constexpr std::size_t kMostPointsAtOnce = 16;
constexpr double kShortestTurn = 0.002;
constexpr double kLongestTurn = 0.1;
constexpr double kBoostUntilResults = 4;

}  // namespace

Scheduler::Scheduler(std::vector<Task> tasks, const Limits& limits, bool share_time, double now)
    : tasks_(std::move(tasks)),
      limits_(limits),
      at_once_(fit_at_once(tasks_, limits)),
      share_time_(share_time && !at_once_ && std::isfinite(limits.deadline)),
      start_(now) {
  for (const Task& task : tasks_) waiting_weight_ += task.weight;
}

bool Scheduler::fit_at_once(const std::vector<Task>& tasks, const Limits& limits) {
  double bytes = 0;
  std::size_t points = 0;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    bytes += tasks[i].bytes;
    if (i == 0 || tasks[i].point != tasks[i - 1].point) ++points;
  }
  return points <= kMostPointsAtOnce && bytes <= limits.memory_bytes;
}

void Scheduler::admit(double now) {
  while (admitted_ < tasks_.size() && (at_once_ || residents_.size() < limits_.threads)) {
    const Task& task = tasks_[admitted_];
    if (!residents_.empty() && bytes_ + task.bytes > limits_.memory_bytes) return;
    Resident& resident = residents_.emplace_back();
    resident.task = task;
    resident.admitted = resident.saved = now;
    resident.allowance = HUGE_VAL;
    resident.saves = saves_;
    if (share_time_) {
      const double width = std::clamp(std::floor(limits_.memory_bytes / task.bytes), 1.0,
                                      static_cast<double>(limits_.threads));
      double unclaimed = width * (limits_.deadline - now);
      for (const Resident& other : residents_) {
        if (&other != &resident) unclaimed -= std::max(other.allowance, 0.0);
      }
      resident.allowance = std::max(unclaimed * task.weight / waiting_weight_, kShortestTurn);
    }
    waiting_weight_ -= task.weight;
    bytes_ += task.bytes;
    ++admitted_;
  }
}

Resident* Scheduler::next(double now) {
  if (now >= limits_.deadline) closed_ = true;
  if (busy_ == limits_.threads) return nullptr;
  if (!closed_) admit(now);
  Resident* chosen = nullptr;
  const auto rank = [](const Resident& resident) {
    return std::pair(resident.saves, resident.served);
  };
  for (Resident& resident : residents_) {
    if (!resident.busy && (chosen == nullptr || rank(resident) < rank(*chosen))) chosen = &resident;
  }
  if (chosen == nullptr) return nullptr;
  // Turns start short, so that every chain has a turn at once, and grow to amortise their cost.
  const double length = std::clamp((now - start_) / static_cast<double>(4 * residents_.size()),
                                   kShortestTurn, kLongestTurn);
  chosen->until = std::min(now + std::min({length, limits_.checkpoint_seconds, chosen->allowance}),
                           limits_.deadline);
  chosen->closing = closed_ || chosen->allowance <= 0;
  chosen->must_save = std::exchange(chosen->saves, saves_) != saves_;
  chosen->busy = true;
  ++busy_;
  return chosen;
}

void Scheduler::finish(Resident& resident, const Turn& turn) {
  --busy_;
  resident.busy = false;
  resident.allowance -= turn.seconds;
  resident.served +=
      turn.seconds / resident.task.weight / (turn.has_results ? 1 : kBoostUntilResults);
  if (!turn.ended) return;
  bytes_ -= resident.task.bytes;
  residents_.remove_if([&](const Resident& other) { return &other == &resident; });
}

}  // namespace fixscale
