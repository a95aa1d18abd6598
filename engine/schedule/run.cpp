#include "schedule/run.hpp"

#include <fmt/format.h>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "mpi/leader.hpp"
#include "plan/pilot.hpp"
#include "plan/planning.hpp"
#include "plan/precision.hpp"
#include "plan/rungs.hpp"
#include "plan/self_planning.hpp"
#include "schedule/flow.hpp"
#include "schedule/meter.hpp"
#include "schedule/planned_run.hpp"
#include "system/lock.hpp"

namespace fixscale {
namespace {

constexpr double kDefaultShareOfMemory = 0.5;
constexpr double kDefaultSecondsOfAPlan = 60;
constexpr int kLargestPilotOfAPlan = 16;  // The plan follows beta_c from there on.
constexpr std::uint64_t kFirstPrecisionQuota = 20'000;

// Below 2^53, so that every reader of JSON keeps it exactly.
std::uint64_t draw_seed() {
  std::random_device device;
  return (std::uint64_t{device()} << 32 | device()) >> 11;
}

/// Finds the shard and its manifest. A new shard without points of its own copies another's.
void open_shard(const RunCall& options, Job& job, std::vector<std::string>& warnings) {
  const std::vector<Shard> shards = find_shards(options.study);
  std::optional<Shard> own;
  for (const Shard& shard : shards) {
    if (shard.number == options.shard && (!own || shard.seed == options.seed)) own = shard;
  }
  if (own && options.seed && *options.seed != own->seed) {
    throw InputError(
        fmt::format("--seed: {} differs from the study's {}; leave it out, or give another --shard",
                    *options.seed, own->seed));
  }
  job.shard =
      own.value_or(Shard{options.study, options.shard, options.seed.value_or(job.shard.seed)});
  job.manifest = {};
  if (own) {
    job.manifest = own->manifest(warnings);
  } else if (!shards.empty() && !shards[0].is_imported() && options.sizes.empty()) {
    job.manifest = shards[0].manifest(warnings);
    job.manifest.calls.clear();
  }
  job.manifest.seed = job.shard.seed;
  job.manifest.shard = job.shard.number;
}

/// Replaces `--beta auto` by a value. False if the job had to stop first.
bool settle_beta(RunCall& options, Job& job, const Capacity& capacity, Observer& observer) {
  std::vector<std::string> ignored_warnings;
  open_shard(options, job, ignored_warnings);
  const Series series = choose_series(job.models, options, job.manifest);
  std::set<double> known;
  for (const PointEntry& entry : job.manifest.points) {
    if (job.manifest.series[entry.series].series == series) known.insert(entry.beta);
  }
  if (!known.empty()) {
    observer.notice(fmt::format(
        "--beta auto: no search is made, since the series has beta = {}{} already; give a value to "
        "add one, or start another study",
        *known.begin(), known.size() > 1 ? fmt::format(" to {}", *known.rbegin()) : ""));
    return true;
  }
  // Any beta serves to refuse the other options before the search takes its time.
  options.betas = {1};
  plan_call(job.models, options, capacity, job.manifest);
  const std::optional<double> beta = find_critical_beta(
      job, series, options.auto_sizes ? kLargestPilotOfAPlan : std::ranges::max(options.sizes),
      observer);
  options.betas = {beta.value_or(0)};
  return beta.has_value();
}

/// Reads how far the job's points have come, which also proves that they can be resumed.
void take_stock(Job& job, Monitor& monitor, Observer& observer) {
  job.tallies.assign(job.manifest.points.size(), {});
  for (const std::uint32_t p : job.points) {
    if (job.must_stop()) return;
    const Point point = job.manifest.point(job.manifest.points[p]);
    std::vector<std::string> warnings;
    const Plan plan = find_model(job.models, point.series.model).plan(point);
    job.tallies[p] = read_tally(
        job.shard, point, warnings,
        [](const StoreError& error) {
          throw StoreError(fmt::format(
              "{}; restore it, or delete this chain's files to run it again", error.what()));
        },
        [&](ChainRecord record) {
          require_fit(point, record.schema, record.replicas(), plan);
          record.state = std::vector<std::uint64_t>();
          if (monitor.is_watched())
            monitor.record(p, std::make_shared<ChainRecord>(std::move(record)));
        });
    for (const std::string& warning : warnings) observer.notice(warning);
    // The chains of all ranks need not fit into this one's memory.
    if (job.team != nullptr && !job.is_done(p)) monitor.forget({p});
  }
}

/// `--time` alone is the goal, unless the points still have a counted one to reach. Without
/// `--time`, an interrupted time goal goes on with what was left of it.
void settle_time(const RunCall& options, Job& job, Observer& observer) {
  const auto is_timed = [&](std::uint32_t p) { return job.goal(p).is_time(); };
  if (options.seconds && options.goal.is_time()) {
    if (std::ranges::all_of(job.points, [&](auto p) { return is_timed(p) || job.is_done(p); })) {
      Goal time;
      if (job.is_planned()) (time = job.goal(job.points[0])).exponents.clear();
      set_goal(job.manifest, job.points, time);
    } else {
      observer.notice("the study's goal is not reached yet, so --time is a limit");
    }
  }
  if (std::ranges::none_of(job.points, is_timed)) {
    job.manifest.seconds_left = 0;
  } else if (options.seconds) {
    job.manifest.seconds_left = *options.seconds;
  } else if (job.manifest.seconds_left > 0) {
    job.limits.deadline = job.start + job.manifest.seconds_left;
  } else {
    std::erase_if(job.points, is_timed);
  }
}

void record_call(const RunCall& options, Job& job) {
  Manifest& manifest = job.manifest;
  manifest.workers = 0;
  for (const Limits& rank : job.ranks) manifest.workers += rank.threads;
  manifest.add_call(
      options.command,
      fmt::format("{}, {}, {} threads{}", describe_processor(), options.vector_target,
                  manifest.workers,
                  job.team != nullptr ? fmt::format(" in {} ranks", job.ranks.size()) : ""));
  manifest.state = Manifest::State::running;
  manifest.deadline =
      std::isfinite(job.limits.deadline) ? unix_time() + job.limits.deadline - steady_time() : 0;
  for (const std::uint32_t p : job.points) {
    PointEntry& entry = manifest.points[p];
    if (entry.quota == 0 && !job.goal(p).is_time() && !job.is_planned()) {
      entry.quota = entry.forecast = kFirstPrecisionQuota;
    }
  }
  job.save_manifest();
}

/// The chains that have work left. With `first_results`, each only goes as far as those.
std::vector<Task> list_tasks(const Job& job, bool first_results) {
  std::vector<Task> tasks;
  for (const std::uint32_t p : job.points) {
    const PointEntry& entry = job.manifest.points[p];
    std::uint64_t steps = job.goal(p).is_time() ? Task::kEndless : entry.quota_in_steps();
    if (first_results) steps = std::min(steps, entry.first_steps());
    if (job.tallies[p].measurements / entry.per_step() >= steps) continue;
    const Point point = job.manifest.point(entry);
    const Plan plan = find_model(job.models, point.series.model).plan(point);
    add_tasks(job.manifest, p, plan, steps, static_cast<float>(entry.size), tasks);
  }
  return tasks;
}

/// Returns whether every counted goal is met.
bool work(Job& job, Monitor& monitor, Observer& observer) {
  if (std::isfinite(job.limits.deadline) &&
      !Scheduler::fit_at_once(share_out(list_tasks(job, false), job.ranks)[0], job.limits)) {
    lead_pass(job, monitor, list_tasks(job, true), false);
  }
  while (!job.must_stop()) {
    if (const std::vector<Task> tasks = list_tasks(job, false); !tasks.empty()) {
      lead_pass(job, monitor, tasks, true);
      continue;
    }
    if (!review_precision(job, observer)) break;
    if (std::ranges::all_of(job.points, [&](auto p) { return job.is_done(p); })) break;
    job.save_manifest();
  }
  return std::ranges::all_of(job.points,
                             [&](auto p) { return job.goal(p).is_time() || job.is_done(p); });
}

Outcome conclude(Job& job, bool goals_met) {
  Manifest& manifest = job.manifest;
  if (manifest.seconds_left > 0) {
    manifest.seconds_left = std::max(job.limits.deadline - steady_time(), 0.0);
  }
  const bool finished = goals_met && manifest.seconds_left == 0;
  manifest.state = finished ? Manifest::State::finished : Manifest::State::stopped;
  job.save_manifest();
  if (finished) return Outcome::finished;
  return job.stop ? Outcome::interrupted : Outcome::out_of_time;
}

/// Sets the limits of every rank.
Capacity claim_machines(const RunCall& options, Job& job) {
  const std::vector<Member> members =
      job.team != nullptr ? job.team->members()
                          : std::vector<Member>{{available_cpus(), available_memory()}};
  Capacity capacity{0, HUGE_VAL};
  for (const Member& member : members) {
    const double memory =
        options.memory_bytes.value_or(kDefaultShareOfMemory * member.memory_bytes);
    const Limits& rank = job.ranks.emplace_back(
        Limits{options.threads.value_or(member.cpus), std::min(memory, member.memory_bytes),
               options.checkpoint_seconds, job.start + options.seconds.value_or(HUGE_VAL)});
    capacity = {capacity.cpus + std::max(member.cpus, rank.threads),
                std::min(capacity.memory_bytes, rank.memory_bytes)};
  }
  job.limits = job.ranks[0];
  return capacity;
}

/// Options that have less effect than they seem to.
void note_idle_options(const RunCall& options, const Job& job, Observer& observer) {
  if (options.memory_bytes > job.limits.memory_bytes) {
    observer.notice(
        fmt::format("--memory: only {:.0f} MB are available", job.limits.memory_bytes / 0x1p20));
  }
  const auto has_sparse_channel = [&](std::uint32_t p) {
    const Schema& schema = job.manifest.series[job.manifest.points[p].series].schema;
    return std::ranges::any_of(schema.channels, &Channel::sparse);
  };
  if (options.settings.cluster_every && std::ranges::none_of(job.points, has_sparse_channel)) {
    observer.notice("--cluster-every has no effect, since the model has no cluster measurement");
  }
}

Outcome run_job(RunCall& options, Job& job, const Capacity& capacity, Observer& observer) {
  std::vector<std::string> warnings;
  open_shard(options, job, warnings);
  complete_options(job.models, job.manifest, options);
  if (options.auto_sizes && options.goal.is_time() && !options.seconds &&
      std::ranges::all_of(job.manifest.goals, &std::string::empty, &Goal::plan)) {
    options.seconds = kDefaultSecondsOfAPlan;
    job.limits.deadline = job.start + kDefaultSecondsOfAPlan;
  }
  if (options.find_beta && !settle_beta(options, job, capacity, observer))
    return Outcome::unstarted;
  const auto plan = [&] {
    warnings.clear();
    open_shard(options, job, warnings);
    job.points = plan_call(job.models, options, capacity, job.manifest);
  };
  // Once to refuse bad input before anything is created, and again when no other writer can be.
  plan();
  job.lock.emplace(job.shard, ShardLock::Use::run);
  plan();
  for (const std::string& warning : warnings) observer.notice(warning);

  note_idle_options(options, job, observer);
  Monitor monitor(job, observer);
  if (job.is_planned()) monitor.set_watched(false);
  take_stock(job, monitor, observer);
  settle_time(options, job, observer);
  choose_rungs(job);
  record_call(options, job);

  const Outcome outcome =
      conclude(job, job.is_planned() ? work_by_plan(job, capacity, monitor, observer)
                                     : work(job, monitor, observer));
  if (observer.interval()) monitor.report(*monitor.view(steady_time()));
  return outcome;
}

}  // namespace

Outcome run_study(const Models& models, RunCall options, Observer& observer,
                  const std::atomic<bool>& stop, Team* team) {
  if (options.lattice && options.lattice->dim > 0) options.dim = options.lattice->dim;
  Job job{models, stop, team, {{}, 0, draw_seed()}};
  const Capacity capacity = claim_machines(options, job);
  Outcome outcome = Outcome::unstarted;
  with_threads(job.limits.threads, [&] { outcome = run_job(options, job, capacity, observer); });
  return outcome;
}

}  // namespace fixscale
