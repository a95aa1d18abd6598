#include "plan/planning.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <optional>
#include <string>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "accumulate/moments.hpp"
#include "fixscale/errors.hpp"
#include "schema/names.hpp"

namespace fixscale {
namespace {

constexpr std::uint64_t kDefaultMeasurements = 1'000'000;
constexpr std::uint64_t kBlocks = 1024;
constexpr std::uint64_t kSweepBlocks = 128;
constexpr std::uint64_t kFewestChains = 2;

Settings overlay(Settings base, const Settings& given) {
  for (const auto member :
       {&Settings::measure_every, &Settings::cluster_every, &Settings::thermalize,
        &Settings::chains, &Settings::blocks, &Settings::sample_length}) {
    if (given.*member) base.*member = given.*member;
  }
  return base;
}

/// A point's chains keep the settings they began with. Only their number may grow.
void reconcile(const Settings& given, PointEntry& entry) {
  const auto keep = [&](const char* option, std::optional<std::uint64_t> value,
                        std::optional<std::uint64_t> recorded) {
    if (!value || value == recorded) return;
    throw InputError(fmt::format(
        "{}: {} differs from {}, with which L = {}, beta = {} began; leave it out, or start "
        "another study",
        option, *value, recorded ? std::to_string(*recorded) : "the automatic choice", entry.size,
        entry.beta));
  };
  const Cadence& cadence = entry.cadence;
  keep("--measure-every", given.measure_every,
       cadence.measure_every > 0 ? std::optional(cadence.measure_every) : std::nullopt);
  keep("--cluster-every", given.cluster_every, cadence.cluster_every);
  keep("--thermalize", given.thermalize, cadence.thermalize);
  keep("--sample-length", given.sample_length, cadence.sample_length);
  keep("--blocks", given.blocks, entry.blocks);
  if (given.chains && *given.chains > entry.chains) {
    entry.chains = static_cast<std::uint32_t>(*given.chains);
  }
  keep("--chains", given.chains, entry.chains);
}

void fit_to_plan(const Plan& plan, const Settings& settings, PointEntry& entry) {
  entry.replicas = static_cast<std::uint32_t>(plan.replicas);
  entry.cadence = {settings.measure_every.value_or(plan.measure_every),
                   settings.cluster_every.value_or(plan.cluster_every), settings.thermalize};
  if (plan.schema.quenched)
    entry.cadence.sample_length = settings.sample_length.value_or(plan.sample_length);
}

/// `apart` is the number of points, or of ladders, that can run at once.
PointEntry new_entry(const Plan& plan, const Settings& settings, const Capacity& capacity,
                     std::size_t points, std::size_t apart) {
  const bool sweep = points > kSweepPoints;
  const std::uint64_t busy = sweep ? (capacity.cpus + apart - 1) / apart : capacity.cpus;
  PointEntry entry;
  entry.chains =
      static_cast<std::uint32_t>(settings.chains.value_or(std::max(busy, kFewestChains)));
  entry.blocks =
      static_cast<std::uint32_t>(settings.blocks.value_or(sweep ? kSweepBlocks : kBlocks));
  fit_to_plan(plan, settings, entry);
  return entry;
}

struct Grid {
  std::set<int> sizes;
  std::set<double> betas;
};

Grid choose_grid(const Model& model, const Series& series, const RunCall& options,
                 const Manifest& manifest) {
  Grid grid{{options.sizes.begin(), options.sizes.end()},
            {options.betas.begin(), options.betas.end()}};
  for (const PointEntry& entry : manifest.points) {
    if (manifest.series[entry.series].series != series) continue;
    if (options.sizes.empty()) grid.sizes.insert(entry.size);
    if (options.betas.empty()) grid.betas.insert(entry.beta);
  }
  if (grid.sizes.empty()) throw InputError("--sizes is missing; a new series needs it");
  if (grid.betas.empty()) grid.betas.insert(require_known_beta(model, series));
  return grid;
}

/// Makes one ladder of the points from `first` on, which are new and of one size.
void join_into_ladder(std::size_t first, Manifest& manifest) {
  const std::span fresh = std::span(manifest.points).subspan(first);
  if (fresh.empty()) return;
  if (fresh.size() >= kMaxRungs) {
    throw InputError(fmt::format("--beta: {} values are too many for one ladder; give at most {}",
                                 fresh.size(), kMaxRungs - 1));
  }
  LadderEntry ladder;
  for (const PointEntry& entry : manifest.points) {
    if (entry.ladder > 0 && entry.series == fresh[0].series && entry.size == fresh[0].size)
      ladder.first_chain =
          std::max(ladder.first_chain, manifest.ladder(entry)->first_chain + kChainsPerLadder);
  }
  for (PointEntry& entry : fresh) {
    ladder.given.push_back(entry.beta);
    entry.cadence = fresh[0].cadence;
    entry.ladder = static_cast<std::uint32_t>(manifest.ladders.size() + 1);
  }
  manifest.ladders.push_back(std::move(ladder));
}

/// A ladder goes on only as a whole.
void add_rest_of_ladders(const Manifest& manifest, std::vector<std::uint32_t>& chosen) {
  const std::set<std::uint32_t> known(chosen.begin(), chosen.end());
  std::set<std::uint32_t> ladders;
  for (const std::uint32_t p : known) {
    if (manifest.points[p].ladder == 0 || !ladders.insert(manifest.points[p].ladder).second)
      continue;
    for (const std::uint32_t other : manifest.sharing_chains(p)) {
      if (!known.contains(other)) chosen.push_back(other);
    }
  }
}

std::vector<std::uint32_t> add_grid(const Models& models, const RunCall& options,
                                    const Capacity& capacity, Manifest& manifest) {
  const Series series = choose_series(models, options, manifest);
  const Model& model = find_model(models, series.model);
  const Grid grid = choose_grid(model, series, options, manifest);
  const std::size_t count = grid.sizes.size() * grid.betas.size();

  auto found = std::ranges::find(manifest.series, series, &SeriesEntry::series);
  if (found == manifest.series.end()) {
    const Plan first = model.plan({series, *grid.sizes.begin(), *grid.betas.begin()});
    found = manifest.series.insert(found, {series, first.schema, {}, first.layout});
  }
  found->settings = overlay(found->settings, options.settings);
  const auto index = static_cast<std::uint32_t>(found - manifest.series.begin());

  std::map<std::pair<int, double>, std::uint32_t> known;
  for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
    const PointEntry& entry = manifest.points[p];
    if (entry.series == index) known[{entry.size, entry.beta}] = p;
  }
  std::vector<std::uint32_t> chosen;
  for (const int size : grid.sizes) {
    std::size_t first_new = manifest.points.size();  // That is to be on a ladder.
    const bool tempered = series.update == kTempering &&
                          model.plan({series, size, *grid.betas.begin()}).exchange_every > 0;
    for (const double beta : grid.betas) {
      if (const auto old = known.find({size, beta}); old != known.end()) {
        chosen.push_back(old->second);
        continue;
      }
      if (count > kMaxPoints || manifest.points.size() == kMaxPoints) {
        throw InputError(fmt::format("--sizes and --beta give {} points; a study holds {} at most",
                                     count, kMaxPoints));
      }
      const Plan plan = model.plan({series, size, beta});
      if (!tempered &&
          (!plan.needs_ladder || manifest.points.size() - first_new == kMaxRungs / 2)) {
        join_into_ladder(first_new, manifest);
        first_new = manifest.points.size() + (plan.needs_ladder ? 0 : 1);
      }
      PointEntry entry = new_entry(plan, found->settings, capacity, count,
                                   tempered || plan.needs_ladder ? grid.sizes.size() : count);
      entry.series = index;
      entry.size = size;
      entry.beta = beta;
      chosen.push_back(static_cast<std::uint32_t>(manifest.points.size()));
      manifest.points.push_back(entry);
    }
    join_into_ladder(first_new, manifest);
  }
  add_rest_of_ladders(manifest, chosen);
  return chosen;
}

std::vector<std::uint32_t> matching_points(const RunCall& options, const Manifest& manifest) {
  if (manifest.points.empty()) {
    throw InputError(fmt::format("{} holds no study to resume; a new one needs --dim{}",
                                 options.study.string(),
                                 options.goal.is_time() ? "" : " and --sizes"));
  }
  std::vector<std::uint32_t> chosen;
  for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
    if (!difference(options, manifest.series[manifest.points[p].series].series))
      chosen.push_back(p);
  }
  if (chosen.empty()) {
    throw InputError(difference(options, manifest.series.back().series).value_or("") +
                     "; give --sizes too if this is to be a further series");
  }
  return chosen;
}

/// The first point of a series gave the series its schema, which all its points must keep. Only
/// with another layout may a model measure less.
void check_series_schemas(const Models& models, Manifest& manifest,
                          const std::vector<std::uint32_t>& points) {
  std::set<std::uint32_t> series;
  for (const std::uint32_t p : points) series.insert(manifest.points[p].series);
  for (const std::uint32_t index : series) {
    const PointEntry& first = *std::ranges::find(manifest.points, index, &PointEntry::series);
    const Point point = manifest.point(first);
    const Plan plan = find_model(models, point.series.model).plan(point);
    check_schema(plan.schema, parameters_of(point.series));
    SeriesEntry& own = manifest.series[index];
    if (own.layout != plan.layout) {
      own.schema = shared_schema(point, own.schema, plan);
      own.layout = plan.layout;
    }
    // After a change of layout, the first point may still have chains of the old width.
    const std::size_t replicas = own.layout == kFirstLayout ? first.replicas : plan.replicas;
    require_same_model(point, own.schema, replicas, plan);
  }
}

void check_goal(const RunCall& options, const Point& point, const Schema& schema) {
  const Goal& goal = options.goal;
  if (!schema.quenched && (goal.samples > 0 || options.settings.sample_length)) {
    throw InputError(fmt::format("{}: the {} model has no disorder",
                                 goal.samples > 0 ? "--samples" : "--sample-length",
                                 point.series.model));
  }
  std::vector<std::string> names;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::control) names.push_back(quantity.name);
  }
  for (const auto& [name, error] : goal.precision) {
    if (std::ranges::find(names, name) == names.end()) {
      throw InputError(
          fmt::format("--precision: {} is unknown; choose from {}", name, fmt::join(names, ", ")));
    }
  }
}

}  // namespace

double resident_bytes(const Plan& plan, const PointEntry& entry, const LadderEntry* ladder) {
  const auto block = static_cast<double>(channel_rows(plan.schema).back().end() * kTerms * 8);
  const std::size_t open_samples = plan.schema.quenched ? plan.replicas : 0;
  const std::size_t points = ladder != nullptr ? ladder->given.size() : 1;
  const std::size_t rungs = ladder != nullptr ? std::max(ladder->rungs.size(), points) : 1;
  return static_cast<double>(rungs) * plan.bytes +
         4 * block *
             static_cast<double>(points *
                                 (std::max(entry.blocks / entry.chains, 32U) + open_samples));
}

void require_room(const Plan& plan, const PointEntry& entry, const LadderEntry* ladder,
                  double memory_bytes) {
  const double bytes = resident_bytes(plan, entry, ladder);
  if (bytes <= memory_bytes) return;
  throw InputError(fmt::format(
      "--sizes: L = {} does not fit in memory: a {} needs {:.0f} MB, and --memory allows {:.0f} MB",
      entry.size, ladder != nullptr ? "ladder" : "chain", std::ceil(bytes / 0x1p20),
      memory_bytes / 0x1p20));
}

void set_goal(Manifest& manifest, const std::vector<std::uint32_t>& points, const Goal& goal) {
  const std::uint32_t index = manifest.index_of(goal);
  for (const std::uint32_t p : points) {
    PointEntry& entry = manifest.points[p];
    // The same precision again goes on with its round, so a resumed run ends like an unbroken one.
    if (entry.goal == index && entry.quota > 0) continue;
    if (entry.goal != index) entry.seconds_before = -1;
    entry.goal = index;
    entry.quota = entry.forecast =
        std::max(goal.measurements, goal.samples * entry.cadence.measurements_per_sample());
    entry.precise = false;
  }
}

void give_beta(const Models& models, std::uint32_t series, double beta, Manifest& manifest) {
  SeriesEntry& own = manifest.series[series];
  bool first = true;
  for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
    PointEntry& entry = manifest.points[p];
    if (entry.series != series || !entry.awaits_beta()) continue;
    entry.beta = beta;
    const Plan plan = find_model(models, own.series.model).plan(manifest.point(entry));
    if (std::exchange(first, false))
      std::tie(own.schema, own.layout) = std::pair(plan.schema, plan.layout);
    fit_to_plan(plan, own.settings, entry);
    if (entry.ladder > 0) manifest.ladders[entry.ladder - 1].given = {beta};
    if (const Goal goal = manifest.goals[entry.goal]; goal.samples > 0) {
      entry.quota = 0;
      set_goal(manifest, {p}, goal);
    }
  }
}

void check_resumed(const Models& models, const Settings& settings,
                   const std::vector<std::uint32_t>& points, const Capacity& capacity,
                   Manifest& manifest) {
  check_series_schemas(models, manifest, points);
  for (const std::uint32_t p : points) {
    PointEntry& entry = manifest.points[p];
    const Point point = manifest.point(entry);
    reconcile(settings, entry);
    require_room(find_model(models, point.series.model).plan(point), entry, manifest.ladder(entry),
                 capacity.memory_bytes);
  }
}

std::vector<std::uint32_t> plan_points(const Models& models, const RunCall& options,
                                       const Capacity& capacity, Manifest& manifest) {
  const std::size_t old_count = manifest.points.size();
  Goal inherited{kDefaultMeasurements, {}};
  if (old_count > 0) inherited = manifest.goals[manifest.points.back().goal];
  if (options.seconds || !inherited.plan.empty()) inherited = {};
  // A finished time goal is no goal to pass on.
  if (inherited.is_time() && !options.seconds && manifest.seconds_left <= 0) {
    inherited.measurements = kDefaultMeasurements;
  }

  std::vector<std::uint32_t> chosen = options.sizes.empty() && options.betas.empty()
                                          ? matching_points(options, manifest)
                                          : add_grid(models, options, capacity, manifest);
  check_series_schemas(models, manifest, chosen);
  std::vector<std::uint32_t> added;
  for (const std::uint32_t p : chosen) {
    PointEntry& entry = manifest.points[p];
    const Point point = manifest.point(entry);
    const Plan plan = find_model(models, point.series.model).plan(point);
    check_goal(options, point, plan.schema);
    if (p < old_count) {
      reconcile(options.settings, entry);
      if (entry.ladder > 0 && plan.exchange_every == 0)
        throw InputError(
            fmt::format("the {} model no longer makes ladders; undo that, or start another study",
                        point.series.model));
    } else {
      added.push_back(p);
    }
    require_room(plan, entry, manifest.ladder(entry), capacity.memory_bytes);
  }
  if (!options.goal.is_time()) {
    set_goal(manifest, chosen, options.goal);
  } else if (!added.empty()) {
    // Resamples are no goal for a model without disorder.
    if (inherited.samples > 0 && manifest.points[added[0]].cadence.sample_length == 0) {
      inherited = {std::max(inherited.measurements, kDefaultMeasurements), inherited.precision};
    }
    set_goal(manifest, added, inherited);
  }
  std::ranges::stable_sort(chosen, {}, [&](std::uint32_t p) { return manifest.points[p].size; });
  return chosen;
}

}  // namespace fixscale
