#include "plan/scan/scan_plan.hpp"

#include <algorithm>
#include <cmath>

#include "evaluate/in_order.hpp"
#include "plan/costs.hpp"
#include "plan/scan/start.hpp"
#include "plan/scan/value_plan.hpp"
#include "plan/self_planning.hpp"

namespace fixscale {
namespace {

// A value's time grows at most by this factor in a round, since its error is only a forecast.
constexpr double kMostGrowth = 4;
// Less is not worth loading its chains and fitting it again.
constexpr double kLeastGrowth = 0.15;
// Of the mean time of the values. No error is to be trusted on much less.
constexpr double kLeastShare = 0.25;
constexpr int kMostFailures = 6;

/// The points of one value, of all its updates.
struct Value {
  std::uint32_t series = 0;  ///< The user's, which is the first of its system.
  std::vector<std::uint32_t> points;
  double seconds = 0;
};

std::map<std::string, Value> values_of(const Agenda& agenda) {
  const Manifest& manifest = agenda.manifest;
  std::vector<std::string> keys;
  keys.reserve(manifest.series.size());
  for (const SeriesEntry& entry : manifest.series) keys.push_back(System::key_of(entry.series));
  std::map<std::string, Value> values;
  for (const std::uint32_t p : agenda.points) {
    const std::uint32_t series = manifest.points[p].series;
    Value& value = values.try_emplace(keys[series], Value{series, {}}).first->second;
    value.points.push_back(p);
    value.seconds += agenda.tallies[p].cpu_seconds;
    if (manifest.series[series].series.update != kMulticanonical) value.series = series;
  }
  for (std::uint32_t s = 0; s < keys.size(); ++s) {
    const auto value = values.find(keys[s]);
    if (value != values.end() &&
        manifest.series[value->second.series].series.update == kMulticanonical &&
        manifest.series[s].series.update == "auto")
      value->second.series = s;
  }
  return values;
}

/// The relative error that the goal asks of a value; 0 for a goal of time.
double wanted_error(const Goal& goal, const Standing& standing) {
  double wanted = goal.exponents.empty() ? 0 : HUGE_VAL;
  for (const auto& [name, error] : goal.exponents)
    wanted = std::min(wanted,
                      name == kCriticalTemperature ? error * standing.fronts[0].beta : error / 100);
  return wanted;
}

/// What a value asks of the next round.
struct Demand {
  const Value* value;
  const Standing* standing;
  double error = 0;  ///< Relative, or over the one that is wanted. 0 if it is not known.
  double least = 0;  ///< The total time that it should have in any case.
  double most = 0;
  double seconds = 0;  ///< What it gets.

  /// An error falls about as the root of the time.
  [[nodiscard]] double at(double level) const {
    const double spent = standing->cpu_seconds;
    return std::max(std::clamp(level * spent * error * error, least, std::max(least, most)) - spent,
                    0.0);
  }
};

void meet(std::vector<Demand>& demands, double seconds) {
  const auto sum = [&](double level) {
    double total = 0;
    for (const Demand& demand : demands) total += demand.at(level);
    return total;
  };
  const double level = level_for(seconds, sum);
  for (Demand& demand : demands) demand.seconds = demand.at(level);
  const double largest = std::ranges::max(demands, {}, &Demand::seconds).seconds;
  double total = 0;
  for (Demand& demand : demands) {
    if (demand.seconds < std::min(kLeastGrowth * demand.standing->cpu_seconds, largest / 2))
      demand.seconds = 0;
    if (largest == 0) demand.seconds = 1;
    total += demand.seconds;
  }
  for (Demand& demand : demands) demand.seconds *= seconds / total;
}

/// The point of the wish, which is added if it is new.
std::uint32_t point_for(const Wish& wish, const Value& value, const Models& models,
                        const Capacity& capacity, std::size_t values, Agenda& agenda) {
  Manifest& manifest = agenda.manifest;
  for (const std::uint32_t p : value.points) {
    const PointEntry& entry = manifest.points[p];
    if (entry.size == wish.size && entry.beta == wish.beta &&
        manifest.series[entry.series].series.update == wish.update)
      return p;
  }
  Series series = manifest.series[value.series].series;
  series.update = wish.update;
  const Goal goal = agenda.goal(value.points[0]);
  const std::size_t before = manifest.points.size();
  const std::uint32_t p =
      plan_points(models, call_for(series, {wish.size}, wish.beta), capacity, manifest).at(0);
  set_goal(manifest, {p}, goal);
  if (p >= before) {
    suit_to_scan(p, values, capacity, manifest);
    std::optional<std::uint64_t>& thermalize = manifest.points[p].cadence.thermalize;
    if (!thermalize && wish.thermalize > 0) thermalize = wish.thermalize;
  }
  agenda.tallies.resize(manifest.points.size());
  if (std::ranges::count(agenda.points, p) == 0) agenda.points.push_back(p);
  return p;
}

}  // namespace

void ScanPlan::assess(const Agenda& agenda, const StudyIndex& study, const Models& models,
                      const std::function<bool()>& cancelled) {
  const std::map<std::string, Value> values = values_of(agenda);
  const StudyIndex searches = study.searches();
  std::vector<SystemPoints> systems = join_updates(study.series(), {}, &searches);
  std::erase_if(systems, [&](const SystemPoints& system) {
    const std::string key = System::key_of(system.points.series);
    return !values.contains(key) || system.points.series.update == kExternal ||
           (known_.contains(key) && known_.at(key).own_seconds == values.at(key).seconds);
  });
  FitOptions options;
  options.known_exponents = agenda.goal(agenda.points[0]).known_exponents;
  Query query;
  query.cancelled = cancelled;
  const auto fit = [&](std::size_t s) {
    const SeriesClass group = sort_into_classes({systems[s]}, models, options).at(0);
    return Standing(systems[s], fit_alone(systems[s], {group.name, group.options, {}},
                                          from_files(study), query));
  };
  in_order(systems.size(), query, fit, [&](Standing& standing) {
    if (cancelled()) return;
    const std::string key = System::key_of(standing.result.series);
    const bool fails = standing.is_ripe() && std::isinf(standing.relative_error());
    const int failures = fails ? 1 + (known_.contains(key) ? known_.at(key).failures : 0) : 0;
    known_.insert_or_assign(key, Known{std::move(standing), values.at(key).seconds, failures});
  });
}

Review ScanPlan::review(Agenda agenda, const Models& models, const Outlook& outlook) const {
  const std::map<std::string, Value> values = values_of(agenda);
  const Goal goal = agenda.goal(agenda.points[0]);
  const double round = outlook.round * outlook.shards;
  double mean = round / static_cast<double>(values.size());
  for (const auto& [key, known] : known_)
    mean += known.standing.cpu_seconds / static_cast<double>(values.size());

  std::vector<Demand> demands;
  bool gave_up = false;
  double forecast = 0;
  double useful = 0;  // Of this round, under a precision.
  for (const auto& [key, value] : values) {
    const auto& [standing, own_seconds, failures] = known_.at(key);
    const double spent = standing.cpu_seconds;
    const double error = standing.relative_error();
    const double wanted = wanted_error(goal, standing);
    const bool done =
        standing.is_ripe() && error <= wanted && (!goal.own_sizes || standing.is_centred());
    for (const std::uint32_t p : value.points) {
      agenda.manifest.points[p].share = 0;
      agenda.manifest.points[p].precise = done;
    }
    gave_up = gave_up || (wanted > 0 && failures >= kMostFailures);
    if (done || (wanted > 0 && failures >= kMostFailures)) continue;
    Demand demand{&value, &standing, std::isinf(error) ? 0 : error / (wanted > 0 ? wanted : 1), 0,
                  kMostGrowth * spent};
    if (wanted > 0) {
      const double factor = demand.error > 0 ? std::max(1.1 * std::pow(demand.error, 2.5), 1.3) : 2;
      demand.least = 1.3 * spent;
      demand.most = std::min(demand.most, factor * spent);
      forecast += (factor - 1) * spent;
      useful += demand.most - spent;
    } else {
      const bool undecided =
          standing.result.transition == Transition::undecided && !goal.known_exponents;
      demand.least =
          ((demand.error == 0 || undecided) && failures < kMostFailures ? 1 : kLeastShare) * mean;
    }
    if (!standing.is_ripe()) demand.least = std::max(demand.least, 1.5 * spent);
    demands.push_back(demand);
  }
  agenda.manifest.cpu_forecast = forecast / outlook.shards;
  if (demands.empty()) return {std::move(agenda), gave_up};

  const double budget = useful > 0 ? std::min(useful, round) : round;
  meet(demands, budget);
  for (const Demand& demand : demands) {
    if (demand.seconds == 0) continue;
    const SeriesEntry entry = agenda.manifest.series[demand.value->series];
    const ScanValue value{find_model(models, entry.series.model), entry, goal, *demand.standing,
                          outlook.capacity};
    for (const Wish& wish : plan_value(value, demand.seconds)) {
      const std::uint32_t p =
          point_for(wish, *demand.value, models, outlook.capacity, values.size(), agenda);
      agenda.manifest.points[p].share += static_cast<float>(wish.seconds / budget);
    }
  }
  // The long tasks begin first, so that no thread is left idle at the end.
  std::ranges::stable_sort(agenda.points, {},
                           [&](std::uint32_t p) { return -agenda.manifest.points[p].share; });
  return {std::move(agenda), false, budget / outlook.shards};
}

std::vector<LinePoint> ScanPlan::line() const {
  std::vector<LinePoint> points;
  points.reserve(known_.size());
  for (const auto& [key, known] : known_) points.push_back(known.standing.result);
  std::ranges::sort(points, {}, [](const LinePoint& one) {
    return std::pair(one.series.model, parameters_of(one.series));
  });
  return points;
}

std::vector<Task> tasks_of_new_values(const Agenda& agenda, const Models& models) {
  Agenda fresh = agenda;
  fresh.points.clear();
  for (const auto& [key, value] : values_of(agenda)) {
    const auto is_reviewed = [&](std::uint32_t p) {
      const PointEntry& entry = agenda.manifest.points[p];
      return entry.share > 0 || entry.precise || entry.cadence.thermalize.has_value();
    };
    if (value.seconds == 0 || std::ranges::none_of(value.points, is_reviewed))
      std::ranges::copy(value.points, std::back_inserter(fresh.points));
  }
  return tasks_for_first_fit(fresh, models);
}

}  // namespace fixscale
