#include "plan/self_planning.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "fixscale/internal/classes.hpp"
#include "plan/box_options.hpp"
#include "plan/scan/grid.hpp"
#include "plan/scan/start.hpp"
#include "store/limits.hpp"

namespace fixscale {

namespace {

std::vector<int> usual_first_sizes(const Model& model, const Series& series) {
  if (std::vector<int> own = model.info().first_sizes; !own.empty()) return own;
  return growing_axes(series) > 3 ? std::vector{4, 5, 6, 8} : std::vector{6, 8, 12, 16};
}

/// The goal of the latest plan whose own series fits the options.
std::optional<Goal> matching_plan(const RunCall& options, const Manifest& manifest) {
  for (auto entry = manifest.points.rbegin(); entry != manifest.points.rend(); ++entry) {
    const Goal& goal = manifest.goals[entry->goal];
    const Series& series = manifest.series[entry->series].series;
    if ((goal.scan || goal.plan == format_series(series)) && !difference(options, series))
      return goal;
  }
  return std::nullopt;
}

bool is_open(const Goal& plan, const Manifest& manifest) {
  if (plan.is_time()) return manifest.seconds_left > 0;
  return std::ranges::any_of(manifest.points, [&](const PointEntry& entry) {
    return manifest.goals[entry.goal] == plan && !entry.precise;
  });
}

std::vector<int> first_sizes(const Model& model, const Series& series, double beta,
                             const Capacity& capacity) {
  std::vector<int> sizes = offered_sizes(model, series, beta, 256, capacity);
  const std::vector<int> usual = usual_first_sizes(model, series);
  std::ranges::stable_partition(sizes,
                                [&](int size) { return std::ranges::count(usual, size) > 0; });
  if (sizes.size() < usual.size()) {
    // If the fault is not in the size, this names it.
    static_cast<void>(model.plan({series, 8, beta}));
    throw InputError(
        fmt::format("--sizes auto: the {} model and --memory allow fewer than {} of the sizes 6, "
                    "8, 12, 16, 24, 32, ...; give --sizes",
                    series.model, usual.size()));
  }
  sizes.resize(usual.size());
  return sizes;
}

std::vector<std::uint32_t> start_plan(const Models& models, const RunCall& options,
                                      const Capacity& capacity, Manifest& manifest, Goal& goal) {
  const Series series = choose_series(models, options, manifest);
  goal.plan = format_series(series);
  goal.own_sizes = true;
  std::vector<std::uint32_t> points = start_series(
      models, series, options.betas.empty() ? std::nullopt : std::optional(options.betas[0]),
      options.settings, capacity, manifest);
  const auto schema_of = [&](const Series& one, double beta) {
    return find_model(models, one.model).plan({one, manifest.points[points[0]].size, beta}).schema;
  };
  const Schema own = schema_of(series, manifest.points[points[0]].beta);
  const auto add = [&](const Calibration& other) {
    if (other.series.dim != series.dim || other.series == series) return false;
    const Schema theirs = schema_of(other.series, other.beta);
    if (theirs.universality != own.universality || theirs.shape != own.shape) return false;
    std::ranges::copy(start_series(models, other.series, other.beta,
                                   {.chains = options.settings.chains}, capacity, manifest),
                      std::back_inserter(points));
    return true;
  };
  if (options.calibrate) {
    std::ranges::for_each(find_model(models, series.model).info().calibrations, add);
  } else if (!series.lattice.empty() && own.shape.empty() && !own.universality.empty()) {
    // A lattice with the cube's symmetry has the cube's critical couplings, so it borrows the
    // series of the first model that is improved in its class.
    for (const auto& model : models) {
      const ModelInfo info = model->info();
      const auto add_point = [&](const CriticalPoint& point) {
        return add({{info.name, point.dim, point.parameters, info.updates[0]}, point.beta});
      };
      if (!info.calibrations.empty() && info.calibrations[0].series.dim == series.dim &&
          std::ranges::any_of(info.critical_points, add_point)) {
        std::ranges::for_each(info.calibrations, add);
        break;
      }
    }
  }
  return points;
}

/// Takes the improved point of a model that has one, unless the options name another.
void choose_improved_point(const ModelInfo& info, const Series& last, RunCall& options) {
  // Only the whole numbers may be given, and all of them must.
  if (!std::ranges::all_of(info.parameters, [&](const Parameter& one) {
        return one.whole == options.parameters.contains(one.name);
      }))
    return;
  const auto point = std::ranges::find_if(info.critical_points, [&](const CriticalPoint& one) {
    return std::ranges::includes(one.parameters, options.parameters);
  });
  if (point == info.critical_points.end() ||
      (info.dims.size() > 1 && point->dim != options.dim.value_or(last.dim)) ||
      point->lattice != (options.lattice ? options.lattice->name : last.lattice))
    return;
  options.model = info.name;
  options.parameters = point->parameters;
  options.calibrate = true;
}

/// Whether its kind of transition, or its logarithms, leave T_c as all that a plan can be for.
bool lacks_exponents(const UniversalityClass& known) {
  return known.logarithms || known.transition == Transition::first_order ||
         known.transition == Transition::kosterlitz_thouless;
}

}  // namespace

std::vector<std::uint32_t> start_series(const Models& models, const Series& series,
                                        std::optional<double> beta, const Settings& settings,
                                        const Capacity& capacity, Manifest& manifest) {
  const Model& model = find_model(models, series.model);
  const auto points_of_series = [&] {
    std::vector<std::uint32_t> points;
    for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
      if (manifest.series[manifest.points[p].series].series == series) points.push_back(p);
    }
    return points;
  };
  if (const auto old = points_of_series(); !beta && !old.empty())
    beta = manifest.points[old[old.size() / 2]].beta;
  if (!beta) beta = known_beta(model.info(), series).value_or(kAwaitedBeta);
  RunCall call = call_for(series, first_sizes(model, series, *beta, capacity), *beta);
  call.settings = settings;
  plan_points(models, call, capacity, manifest);
  return points_of_series();
}

void complete_options(const Models& models, const Manifest& manifest, RunCall& options) {
  const Series last = manifest.series.empty() ? Series{models.front()->info().name, 0, {}, ""}
                                              : manifest.series.back().series;
  const ModelInfo info = find_model(models, options.model.value_or(last.model)).info();
  tidy_field(info, options);
  Goal& goal = options.goal;
  const auto wants = [&](auto is_wanted) {
    return std::ranges::any_of(goal.exponents, is_wanted, &Named<double>::value_type::first);
  };
  const bool for_points = goal.measurements > 0 || goal.samples > 0 || !goal.precision.empty();
  const bool for_t_c = options.known_exponents || wants(is_critical_temperature);
  const bool has_lists = !options.scan.empty();
  const Goal latest =
      manifest.points.empty() ? Goal{} : manifest.goals[manifest.points.back().goal];
  const std::optional<Goal> old = matching_plan(options, manifest);
  // A further value of a parameter is planned as the last one was.
  const bool is_further = latest.own_sizes && !options.parameters.empty() &&
                          std::ranges::all_of(manifest.series, [&](const SeriesEntry& entry) {
                            return entry.has_no_crossing || difference(options, entry.series);
                          });
  const bool means_to_start = options.dim || options.model || options.seconds ||
                              !goal.exponents.empty() || has_lists || is_further || for_t_c ||
                              options.is_material;
  // The command that began a plan must resume it, also if it has a --beta.
  const bool may_plan = manifest.points.empty() || has_lists || is_further ||
                        (for_t_c && !old.value_or(Goal{}).scan) ||
                        (!options.betas.empty() && old.value_or(Goal{}).own_sizes);
  if (may_plan && options.sizes.empty() && options.betas.size() <= 1 && !for_points &&
      means_to_start)
    options.auto_sizes = true;
  options.searches_if_need_be = for_t_c || ((has_lists || options.is_material) &&
                                            (options.auto_sizes || !options.sizes.empty()));
  if (options.auto_sizes && options.betas.empty() && !old && !has_lists && !for_t_c)
    choose_improved_point(info, last, options);
  goal.scan = for_t_c ||
              (options.auto_sizes && !wants(is_exponent) &&
               (has_lists || options.is_material || (is_further && latest.scan) ||
                lacks_exponents(expected_class(models, choose_series(models, options, manifest)))));
}

RunCall with_beta(const Models& models, RunCall options, const Manifest& manifest) {
  if (!options.betas.empty() || !(options.find_beta || options.searches_if_need_be)) return options;
  const Series series = choose_series(models, options, manifest);
  const bool has_points = std::ranges::any_of(manifest.points, [&](const PointEntry& entry) {
    return manifest.series[entry.series].series == series;
  });
  if (!has_points &&
      (options.find_beta || !known_beta(find_model(models, series.model).info(), series)))
    options.betas = {kAwaitedBeta};
  return options;
}

std::vector<std::uint32_t> plan_call(const Models& models, const RunCall& options,
                                     const Capacity& capacity, Manifest& manifest) {
  const bool for_plan =
      options.auto_sizes || options.goal.is_time() || !options.goal.exponents.empty();
  const bool names_points =
      !options.sizes.empty() || (!options.betas.empty() && !options.auto_sizes);
  const std::optional<Goal> old =
      for_plan && !names_points ? matching_plan(options, manifest) : std::nullopt;
  Goal goal = options.goal;
  std::vector<std::uint32_t> points;
  // A call that only resumes passes over a plan that is done.
  const bool idle =
      old && goal.is_time() && !options.seconds && !options.auto_sizes && !is_open(*old, manifest);
  const bool resumes_scan = old && old->scan && !idle && goal.exponents.empty();
  if (goal.scan || resumes_scan) {
    const std::optional<Goal> latest =
        manifest.points.empty() ? std::nullopt
                                : std::optional(manifest.goals[manifest.points.back().goal]);
    return plan_scan(models, options, old ? old : latest, capacity, manifest);
  }
  if (old && old->scan && !idle) {
    RunCall anew = options;
    anew.auto_sizes = true;
    points = start_plan(models, anew, capacity, manifest, goal);
  } else if (old && !idle && (old->own_sizes || !options.auto_sizes)) {
    if (goal.exponents.empty()) goal.exponents = old->exponents;
    goal.plan = old->plan;
    goal.own_sizes = old->own_sizes;
    for (std::uint32_t p = 0; p < manifest.points.size(); ++p) {
      const PointEntry& entry = manifest.points[p];
      if (manifest.goals[entry.goal] != *old) continue;
      // As for any resumed point, this checks the model and the settings.
      RunCall call = call_for(manifest.series[entry.series].series, {entry.size}, entry.beta);
      call.settings = format_series(manifest.series[entry.series].series) == old->plan
                          ? options.settings
                          : Settings{.chains = options.settings.chains};
      points.push_back(plan_points(models, call, capacity, manifest).at(0));
    }
  } else if (options.auto_sizes) {
    points = start_plan(models, with_beta(models, options, manifest), capacity, manifest, goal);
  } else {
    RunCall plain = options;
    plain.goal.exponents.clear();
    for_each_value(plain, [&](const RunCall& one) {
      std::ranges::copy(plan_points(models, with_beta(models, one, manifest), capacity, manifest),
                        std::back_inserter(points));
    });
    if (goal.exponents.empty()) {
      const auto is_planned = [&](std::uint32_t p) {
        return !manifest.goals[manifest.points[p].goal].plan.empty();
      };
      if (idle) std::erase_if(points, is_planned);
      // Points that are run by hand leave their plan.
      for (const std::uint32_t p : points) {
        if (is_planned(p)) set_goal(manifest, {p}, {});
      }
      return points;
    }
    goal.plan = format_series(manifest.series[manifest.points[points.back()].series].series);
  }
  if (goal != old) set_goal(manifest, points, goal);
  std::ranges::stable_sort(points, {}, [&](std::uint32_t p) { return manifest.points[p].size; });
  return points;
}

std::vector<int> offered_sizes(const Model& model, const Series& series, double beta, int largest,
                               const Capacity& capacity) {
  std::vector<int> sizes{6, 7, 14};
  std::ranges::copy(usual_first_sizes(model, series), std::back_inserter(sizes));
  for (int size = 8; size <= largest; size *= 2)
    sizes.insert(sizes.end(), {size, size / 4 * 5, size / 2 * 3});
  sort_unique(sizes);
  std::erase_if(sizes, [&](int size) {
    try {
      return size > largest ||
             resident_bytes(model.plan({series, size, beta}), {.chains = 1, .blocks = 2048}) >
                 capacity.memory_bytes;
    } catch (const InputError&) {
      return true;
    }
  });
  return sizes;
}

RunCall call_for(const Series& series, std::vector<int> sizes, double beta) {
  RunCall call;
  call.model = series.model;
  call.dim = series.dim;
  call.update = series.update;
  call.lattice = Lattice{series.lattice, series.dim, series.cell};
  call.shape = series.shape;
  call.boundary = series.boundary;
  call.wave_vector = series.wave_vector;
  call.parameters = series.parameters;
  // Or else a series that has a field or is diluted would fit these options too.
  call.parameters.insert({{kField, 0}, {kOccupancy, 1}});
  if (has_units(series)) call.parameters.insert({kRange, 0});
  for (const char* name : kFieldComponents) call.parameters.insert({name, 0});
  call.sizes = std::move(sizes);
  call.betas = {beta};
  return call;
}

}  // namespace fixscale
