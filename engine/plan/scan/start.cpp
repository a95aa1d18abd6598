#include "plan/scan/start.hpp"

#include <algorithm>
#include <cmath>

#include "plan/scan/grid.hpp"
#include "plan/self_planning.hpp"
#include "store/limits.hpp"

namespace fixscale {
namespace {

/// The points of one value of a scan, of all its updates. A new one gets its first sizes.
std::vector<std::uint32_t> start_value(const Models& models, const RunCall& options,
                                       std::size_t values, const Capacity& capacity,
                                       Manifest& manifest) {
  const Series series = choose_series(models, options, manifest);
  const System system(series, {});
  std::vector<bool> own;
  own.reserve(manifest.series.size());
  for (const SeriesEntry& entry : manifest.series)
    own.push_back(entry.series.parameters == series.parameters &&
                  System(entry.series, {}) == system &&
                  (entry.series.update == series.update || entry.series.update == kMulticanonical));
  std::vector<std::uint32_t> points;
  for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
    if (own[manifest.points[p].series] && manifest.goals[manifest.points[p].goal].scan)
      points.push_back(p);
  }
  if (!points.empty() && options.sizes.empty()) return points;
  const std::size_t before = manifest.points.size();
  std::optional<double> beta =
      options.betas.empty() ? std::nullopt : std::optional(options.betas[0]);
  if (options.sizes.empty()) {
    // A search also tells whether plain chains cross between the phases.
    if (!beta && expected_class(models, series).transition == Transition::first_order)
      beta = kAwaitedBeta;
    points = start_series(models, series, beta, options.settings, capacity, manifest);
  } else {
    RunCall plain = options;
    plain.goal = {};
    points = plan_points(models, plain, capacity, manifest);
  }
  for (std::size_t p = before; p < manifest.points.size(); ++p)
    suit_to_scan(static_cast<std::uint32_t>(p), values, capacity, manifest);
  return points;
}

}  // namespace

UniversalityClass expected_class(const Models& models, const Series& series) {
  const Model& model = find_model(models, series.model);
  const std::vector<int> sizes = offered_sizes(model, series, kAwaitedBeta, 32, {1, HUGE_VAL});
  return class_named(
      sizes.empty() ? "" : model.plan({series, sizes[0], kAwaitedBeta}).schema.universality);
}

std::vector<std::uint32_t> plan_scan(const Models& models, RunCall options,
                                     const std::optional<Goal>& old, const Capacity& capacity,
                                     Manifest& manifest) {
  const bool names_values = options.auto_sizes || !options.sizes.empty() || !options.scan.empty();
  Goal goal{.exponents = options.goal.exponents,
            .plan = kCriticalTemperature,
            .own_sizes = options.sizes.empty(),
            .scan = true,
            .known_exponents = options.known_exponents};
  if (old && old->scan) {
    if (goal.exponents.empty()) goal.exponents = old->exponents;
    goal.known_exponents = goal.known_exponents || old->known_exponents;
    if (!names_values) goal.own_sizes = old->own_sizes;
  }
  std::vector<std::uint32_t> points;
  if (names_values) {
    std::size_t values = 1;
    for (const auto& [name, list] : options.scan) values *= list.size();
    // The multicanonical series that a plan has added pass no update on.
    const auto first = std::ranges::find_if(manifest.series, [&](const SeriesEntry& entry) {
      return entry.series.model == options.model.value_or(manifest.series.back().series.model);
    });
    if (!options.update && first != manifest.series.end() &&
        manifest.series.back().series.update == kMulticanonical)
      options.update = first->series.update;
    for_each_value(options, [&](const RunCall& one) {
      std::ranges::copy(
          start_value(models, with_beta(models, one, manifest), values, capacity, manifest),
          std::back_inserter(points));
    });
  } else {
    for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
      const PointEntry& entry = manifest.points[p];
      if (manifest.goals[entry.goal].scan &&
          !difference(options, manifest.series[entry.series].series))
        points.push_back(p);
    }
    check_resumed(models, options.settings, points, capacity, manifest);
  }
  std::vector<std::uint32_t> changed = points;
  std::erase_if(changed,
                [&](std::uint32_t p) { return manifest.goals[manifest.points[p].goal] == goal; });
  if (!changed.empty()) set_goal(manifest, changed, goal);
  return points;
}

// Small blocks and few chains keep the files, and the time to read them, small.
void suit_to_scan(std::uint32_t point, std::size_t values, const Capacity& capacity,
                  Manifest& manifest) {
  constexpr std::uint32_t kBlocksOfAScan = 256;
  PointEntry& entry = manifest.points[point];
  const Settings& settings = manifest.series[entry.series].settings;
  if (!settings.blocks) entry.blocks = kBlocksOfAScan;
  if (!settings.chains)
    entry.chains = std::min(entry.chains,
                            static_cast<std::uint32_t>((2 * capacity.cpus + values - 1) / values));
}

bool turn_to_scan(Agenda& agenda) {
  const Goal goal = agenda.goal(agenda.points[0]);
  const auto series = [&](std::uint32_t p) { return agenda.manifest.points[p].series; };
  if (!goal.own_sizes || !goal.is_time() ||
      std::ranges::count(agenda.points, series(agenda.points[0]), series) <
          std::ssize(agenda.points))
    return false;
  set_goal(agenda.manifest, agenda.points,
           {.plan = kCriticalTemperature, .own_sizes = true, .scan = true});
  return true;
}

bool can_turn_multicanonical(const Model& model, const SeriesEntry& entry) {
  return entry.series.update == "auto" && !entry.schema.quenched &&
         std::ranges::count(model.info().updates, kMulticanonical) > 0;
}

}  // namespace fixscale
