#include "campaign/run_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "campaign/first_betas.hpp"
#include "campaign/new_ladders.hpp"
#include "campaign/rounds.hpp"
#include "campaign/stock.hpp"
#include "plan/box_options.hpp"
#include "plan/self_planning.hpp"
#include "store/recovery.hpp"
#include "system/threads.hpp"

namespace fixscale {
namespace {

constexpr double kDefaultShareOfMemory = 0.5;
constexpr double kDefaultSecondsOfAPlan = 60;
constexpr std::uint64_t kFirstPrecisionQuota = 20'000;

// Below 2^53, so that every reader of JSON keeps it exactly.
std::uint64_t draw_seed() {
  std::random_device device;
  return (std::uint64_t{device()} << 32 | device()) >> 11;
}

/// Finds the shard and its manifest. A new shard without points of its own copies another's,
/// and so does one that has lost its manifest. Returns whether it has.
bool open_shard(const RunCall& options, Campaign& campaign, std::vector<std::string>& notes) {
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
  campaign.shard =
      own.value_or(Shard{options.study, options.shard, options.seed.value_or(campaign.shard.seed)});
  std::optional<Manifest> stored = own ? stored_manifest(*own, notes) : std::nullopt;
  const bool lost = own && !stored;
  for (std::size_t s = 0; s < shards.size() && !stored && options.sizes.empty(); ++s) {
    if (shards[s].is_imported() || shards[s].folder() == campaign.shard.folder()) continue;
    stored = stored_manifest(shards[s], notes);
    if (stored) stored->forget_progress();
  }
  campaign.agenda.manifest = stored.value_or(Manifest{});
  campaign.agenda.manifest.seed = campaign.shard.seed;
  campaign.agenda.manifest.shard = campaign.shard.number;
  campaign.shards = shards.size() + (own ? 0 : 1);
  return lost;
}

/// Works the options into the shard's manifest, and returns what was noted about its files.
std::vector<std::string> set_agenda(const RunCall& options, Campaign& campaign) {
  std::vector<std::string> notes;
  const bool lost = open_shard(options, campaign, notes);
  if (!notes.empty() && campaign.agenda.manifest.points.empty() && options.sizes.empty() &&
      !options.auto_sizes)
    throw InputError(notes[0]);
  Manifest& manifest = campaign.agenda.manifest;
  // A given beta takes the place of a search that has not ended.
  if (!options.betas.empty() && !options.find_beta) {
    manifest.remove_points([&](const PointEntry& entry) {
      return entry.awaits_beta() && !difference(options, manifest.series[entry.series].series);
    });
  }
  campaign.agenda.points = plan_call(campaign.models, options, campaign.capacity, manifest);
  if (lost) add_stored_points(campaign.shard, manifest, notes);
  return notes;
}

/// `--beta auto` makes no search for a series that has a beta.
void note_known_beta(const RunCall& options, const Campaign& campaign) {
  const Manifest& manifest = campaign.agenda.manifest;
  const Series series = choose_series(campaign.models, options, manifest);
  std::set<double> known;
  for (const PointEntry& entry : manifest.points) {
    if (manifest.series[entry.series].series == series) known.insert(entry.beta);
  }
  if (known.empty() || known.contains(kAwaitedBeta)) return;
  campaign.observer.notice(fmt::format(
      "--beta auto: no search is made, since the series has beta = {}{} already; give a value to "
      "add one, or start another study",
      *known.begin(), known.size() > 1 ? fmt::format(" to {}", *known.rbegin()) : ""));
}

/// `--time` alone is the goal, unless the points still have a counted one to reach. Without
/// `--time`, an interrupted time goal goes on with what was left of it.
void settle_time(const RunCall& options, Campaign& campaign) {
  const auto is_timed = [&](std::uint32_t p) { return campaign.agenda.goal(p).is_time(); };
  if (options.seconds && options.goal.is_time()) {
    if (std::ranges::all_of(campaign.agenda.points,
                            [&](auto p) { return is_timed(p) || campaign.agenda.is_done(p); })) {
      Goal time;
      if (campaign.agenda.is_planned())
        (time = campaign.agenda.goal(campaign.agenda.points[0])).exponents.clear();
      set_goal(campaign.agenda.manifest, campaign.agenda.points, time);
    } else {
      campaign.observer.notice("the study's goal is not reached yet, so --time is a limit");
    }
  }
  if (std::ranges::none_of(campaign.agenda.points, is_timed)) {
    campaign.agenda.manifest.seconds_left = 0;
  } else if (options.seconds) {
    campaign.agenda.manifest.seconds_left = *options.seconds;
  } else if (campaign.agenda.manifest.seconds_left > 0) {
    campaign.limits.deadline = campaign.start + campaign.agenda.manifest.seconds_left;
  } else {
    std::erase_if(campaign.agenda.points, is_timed);
  }
}

void note_start_of_time_goals(Agenda& agenda) {
  for (const std::uint32_t p : agenda.points) {
    float& before = agenda.manifest.points[p].seconds_before;
    if (agenda.goal(p).is_time() && before < 0)
      before = static_cast<float>(agenda.tallies[p].cpu_seconds);
  }
}

void record_call(const RunCall& options, Campaign& campaign) {
  Manifest& manifest = campaign.agenda.manifest;
  manifest.workers = 0;
  for (const Limits& rank : campaign.ranks) manifest.workers += rank.threads;
  manifest.add_call(
      options.command,
      fmt::format(
          "{}, {}, {} threads{}", describe_processor(), options.vector_target, manifest.workers,
          campaign.team != nullptr ? fmt::format(" in {} ranks", campaign.ranks.size()) : ""));
  manifest.state = Manifest::State::running;
  manifest.deadline = std::isfinite(campaign.limits.deadline)
                          ? unix_time() + campaign.limits.deadline - steady_time()
                          : 0;
  for (const std::uint32_t p : campaign.agenda.points) {
    PointEntry& entry = manifest.points[p];
    if (entry.quota == 0 && !campaign.agenda.goal(p).is_time() && !campaign.agenda.is_planned()) {
      entry.quota = entry.forecast = kFirstPrecisionQuota;
    }
  }
  campaign.save_manifest();
}

Outcome conclude(Campaign& campaign, bool goals_met) {
  Manifest& manifest = campaign.agenda.manifest;
  // A search that has used up the time needs that time again.
  const bool searching = std::ranges::any_of(manifest.points, &PointEntry::awaits_beta);
  if (manifest.seconds_left > 0 && !(searching && campaign.seconds_left() == 0))
    manifest.seconds_left = campaign.seconds_left();
  if (manifest.seconds_left == 0) {
    for (PointEntry& entry : manifest.points) entry.seconds_before = -1;
  }
  const bool finished = goals_met && manifest.seconds_left == 0;
  manifest.state = finished ? Manifest::State::finished : Manifest::State::stopped;
  campaign.save_manifest();
  if (finished) return Outcome::finished;
  return campaign.stop ? Outcome::interrupted : Outcome::out_of_time;
}

/// Sets the limits of every rank, and the capacity.
void claim_machines(const RunCall& options, Campaign& campaign) {
  const std::vector<Member> members =
      campaign.team != nullptr ? campaign.team->members()
                               : std::vector<Member>{{available_cpus(), available_memory()}};
  Capacity capacity{0, HUGE_VAL};
  for (const Member& member : members) {
    const double memory =
        options.memory_bytes.value_or(kDefaultShareOfMemory * member.memory_bytes);
    const Limits& rank = campaign.ranks.emplace_back(
        Limits{options.threads.value_or(member.cpus), std::min(memory, member.memory_bytes),
               options.checkpoint_seconds, campaign.start + options.seconds.value_or(HUGE_VAL)});
    capacity = {capacity.cpus + std::max(member.cpus, rank.threads),
                std::min(capacity.memory_bytes, rank.memory_bytes)};
  }
  campaign.limits = campaign.ranks[0];
  campaign.capacity = capacity;
}

/// Options that have less effect than they seem to.
void note_idle_options(const RunCall& options, const Campaign& campaign) {
  if (options.memory_bytes > campaign.limits.memory_bytes) {
    campaign.observer.notice(fmt::format("--memory: only {:.0f} MB are available",
                                         campaign.limits.memory_bytes / 0x1p20));
  }
  const auto has_sparse_channel = [&](std::uint32_t p) {
    const Schema& schema =
        campaign.agenda.manifest.series[campaign.agenda.manifest.points[p].series].schema;
    return std::ranges::any_of(schema.channels, &Channel::sparse);
  };
  if (options.settings.cluster_every &&
      std::ranges::none_of(campaign.agenda.points, has_sparse_channel)) {
    campaign.observer.notice(
        "--cluster-every has no effect, since the model has no cluster measurement");
  }
}

/// False if the campaign had to stop first.
bool take_lock(Campaign& campaign) {
  try {
    campaign.lock.emplace(campaign.shard, ShardLock::Use::run,
                          Patience{[&](const std::string& text) { campaign.observer.notice(text); },
                                   [&] { return campaign.must_stop(); }});
    return true;
  } catch (const GaveUpWaiting&) {
    return false;
  }
}

Outcome run_campaign(RunCall& options, Campaign& campaign) {
  std::vector<std::string> warnings;
  open_shard(options, campaign, warnings);
  complete_options(campaign.models, campaign.agenda.manifest, options);
  // Without a goal of its own, a plan goes on with the one that the study has.
  const Manifest& manifest = campaign.agenda.manifest;
  const bool has_goal = std::ranges::any_of(manifest.goals, [&](const Goal& goal) {
    return !goal.plan.empty() &&
           (!goal.is_time() || manifest.seconds_left > 0 || !options.goal.scan);
  });
  if ((options.auto_sizes || options.goal.scan) && options.goal.is_time() && !options.seconds &&
      !has_goal) {
    options.seconds = kDefaultSecondsOfAPlan;
    campaign.limits.deadline = campaign.start + kDefaultSecondsOfAPlan;
  }
  if (options.find_beta && options.scan.empty()) note_known_beta(options, campaign);
  // Once to refuse bad input before anything is created, and again when no other writer can be.
  set_agenda(options, campaign);
  if (!take_lock(campaign)) return Outcome::unstarted;
  for (const std::string& note : set_agenda(options, campaign)) campaign.observer.notice(note);

  note_idle_options(options, campaign);
  std::optional<Snapshots> snapshots = snapshots_for(campaign);
  const bool counted = take_stock(campaign, snapshots);
  settle_time(options, campaign);
  if (counted) note_start_of_time_goals(campaign.agenda);
  choose_rungs(campaign);
  record_call(options, campaign);
  if (!search_for_betas(campaign)) return conclude(campaign, false);
  const bool goals_met = work_in_rounds(campaign, snapshots);
  pack_leftovers(campaign);
  return conclude(campaign, goals_met);
}

}  // namespace

Outcome run_study(const Models& models, RunCall options, Observer& observer,
                  const std::atomic<bool>& stop, Team* team) {
  tidy_box(options);
  Campaign campaign{models, stop, observer, team, {{}, 0, draw_seed()}};
  claim_machines(options, campaign);
  Outcome outcome = Outcome::unstarted;
  try {
    with_threads(campaign.limits.threads, [&] { outcome = run_campaign(options, campaign); });
  } catch (const StoreError&) {
    campaign.confirm_lock();  // A shard that is gone is the better explanation.
    throw;
  }
  return outcome;
}

}  // namespace fixscale
