#include "plan/tasks.hpp"

#include <algorithm>
#include <map>

#include "plan/costs.hpp"
#include "plan/planning.hpp"

namespace fixscale {
namespace {

class TaskList {
 public:
  TaskList(const Agenda& agenda, const Models& models) : agenda_(agenda), models_(models) {}

  [[nodiscard]] Plan plan(std::uint32_t p) const {
    const Point point = agenda_.point(p);
    return find_model(models_, point.series.model).plan(point);
  }

  /// One task for each of the point's chains, which share the weight; none if they are that far.
  void add(std::uint32_t p, std::uint64_t steps, double weight) {
    const PointEntry& entry = agenda_.manifest.points[p];
    const LadderEntry* const ladder = agenda_.manifest.ladder(entry);
    if (entry.steps_of(agenda_.tallies[p].measurements) >= steps ||
        (ladder != nullptr && ladder->rungs.empty()))
      return;
    std::size_t first = tasks.size();
    if (ladder != nullptr) first = ladders_.try_emplace(entry.ladder, first).first->second;
    if (first == tasks.size()) {
      const std::uint32_t point = agenda_.manifest.sharing_chains(p)[0];
      const auto bytes = static_cast<float>(resident_bytes(plan(p), entry, ladder));
      for (std::uint32_t chain = 0; chain < entry.chains; ++chain)
        tasks.push_back({point, chain, 0, 0, bytes});
    }
    for (std::size_t i = first; i < tasks.size() && tasks[i].point == tasks[first].point; ++i) {
      tasks[i].steps = std::max(tasks[i].steps, steps);
      tasks[i].weight += static_cast<float>(weight / entry.chains);
    }
  }

  std::vector<Task> tasks;

 private:
  const Agenda& agenda_;
  const Models& models_;
  std::map<std::uint32_t, std::size_t> ladders_;  ///< Their first tasks.
};

/// The CPU time since the point's goal of time began, over L.
double served(const Agenda& agenda, std::uint32_t p) {
  const PointEntry& entry = agenda.manifest.points[p];
  return std::max(agenda.tallies[p].cpu_seconds - entry.seconds_before, 0.0) / entry.size;
}

/// Fills up those that lag most, to one level of `served`. `timed` is in rising order of that.
void add_timed(const Agenda& agenda, const std::vector<std::uint32_t>& timed, double cpu_seconds,
               TaskList& list) {
  // Keeps a point that is ahead in the list, for threads that have nothing else to do.
  constexpr double kLeastShare = 1e-3;
  const auto size = [&](std::uint32_t p) { return agenda.manifest.points[p].size; };
  double seconds = cpu_seconds;
  double lagging_sizes = 0;
  double all_sizes = 0;
  for (const std::uint32_t p : timed) {
    all_sizes += size(p);
    if (served(agenda, p) * lagging_sizes >= seconds) continue;
    seconds += served(agenda, p) * size(p);
    lagging_sizes += size(p);
  }
  for (const std::uint32_t p : timed) {
    const double lag = seconds / lagging_sizes - served(agenda, p);
    list.add(p, Task::kEndless, size(p) * std::max(lag * all_sizes / cpu_seconds, kLeastShare));
  }
}

}  // namespace

std::vector<Task> remaining_tasks(const Agenda& agenda, const Models& models, double cpu_seconds) {
  TaskList list(agenda, models);
  std::vector<std::uint32_t> timed;
  for (const std::uint32_t p : agenda.points) {
    const PointEntry& entry = agenda.manifest.points[p];
    if (agenda.goal(p).is_time()) {
      timed.push_back(p);
    } else {
      list.add(p, entry.quota_in_steps(), entry.size);
    }
  }
  std::ranges::stable_sort(timed, {}, [&](std::uint32_t p) { return served(agenda, p); });
  add_timed(agenda, timed, std::max(cpu_seconds, 1e-3), list);
  return std::move(list.tasks);
}

std::vector<Task> first_tasks(const Agenda& agenda, const Models& models) {
  TaskList list(agenda, models);
  for (const std::uint32_t p : agenda.points) {
    const PointEntry& entry = agenda.manifest.points[p];
    const std::uint64_t steps = agenda.goal(p).is_time() ? Task::kEndless : entry.quota_in_steps();
    list.add(p, std::min(steps, entry.first_steps()), entry.size);
  }
  return std::move(list.tasks);
}

std::vector<Task> tasks_for_first_fit(const Agenda& agenda, const Models& models) {
  TaskList list(agenda, models);
  for (const std::uint32_t p : agenda.points) {
    PointEntry entry = agenda.manifest.points[p];
    entry.quota = useful_measurements(entry, list.plan(p));
    list.add(p, entry.quota_in_steps(), entry.size);
  }
  return std::move(list.tasks);
}

std::vector<Task> tasks_by_share(const Agenda& agenda, const Models& models) {
  TaskList list(agenda, models);
  for (const std::uint32_t p : agenda.points) {
    if (const float share = agenda.manifest.points[p].share; share > 0)
      list.add(p, Task::kEndless, share);
  }
  return std::move(list.tasks);
}

}  // namespace fixscale
