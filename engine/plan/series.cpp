#include "plan/series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <vector>

#include <algorithm>
#include <cmath>

#include "fixscale/errors.hpp"
#include "fixscale/internal/catalogue.hpp"
#include "schema/matching.hpp"

namespace fixscale {
namespace {

void check_parameters(const ModelInfo& info, const Series& series) {
  std::vector<std::string> names(info.parameters.size());
  std::ranges::transform(info.parameters, names.begin(), &Parameter::name);
  for (const auto& [name, value] : series.parameters) {
    if (std::ranges::count(names, name) > 0) continue;
    throw InputError(fmt::format("--param: the {} model has no parameter {}{}{}", info.name, name,
                                 names.empty() ? "" : "; it has ", fmt::join(names, ", ")));
  }
  for (const Parameter& parameter : info.parameters) {
    const auto given = series.parameters.find(parameter.name);
    if (given == series.parameters.end()) {
      throw InputError(
          fmt::format("--param {}=VALUE is missing; it is {}", parameter.name, parameter.meaning));
    }
    if (given->second < parameter.least || given->second > parameter.most) {
      throw InputError(fmt::format("--param: {}={} is out of range; use {} to {}", parameter.name,
                                   given->second, parameter.least, parameter.most));
    }
    if (parameter.whole && given->second != std::round(given->second))
      throw InputError(
          fmt::format("--param: {}={} must be a whole number", parameter.name, given->second));
  }
}

void check_series(const ModelInfo& info, const Series& series) {
  if (std::ranges::count(info.updates, series.update) == 0) {
    throw InputError(fmt::format("--update: {} is unknown; choose from {}", series.update,
                                 fmt::join(info.updates, ", ")));
  }
  if (std::ranges::count(info.dims, series.dim) == 0) {
    throw InputError(fmt::format("--dim: {} is not available; use {}", series.dim,
                                 fmt::join(info.dims, " or ")));
  }
  if (!series.lattice.empty() && !info.any_lattice)
    throw InputError(
        fmt::format("--lattice: the {} model has only hypercubic lattices", info.name));
  check_parameters(info, series);
  check_names(series);
}

[[noreturn]] void refuse_changed_model(const Point& point, const InputError& change) {
  throw InputError(
      fmt::format("the {} model has changed since {} began: {}; undo that, or start another study",
                  point.series.model, format_place(point), change.what()));
}

}  // namespace

const Model& find_model(const Models& models, const std::string& name) {
  std::vector<std::string> names;
  for (const auto& model : models) {
    if (names.emplace_back(model->info().name) == name) return *model;
  }
  throw InputError(
      fmt::format("--model: {} is unknown; choose from {}", name, fmt::join(names, ", ")));
}

std::optional<std::string> difference(const RunCall& options, const Series& series) {
  const auto differs = [](const std::string& option, const auto& given, const auto& recorded) {
    return fmt::format("{}: {} differs from the study's {}", option, given, recorded);
  };
  if (options.model && *options.model != series.model) {
    return differs("--model", *options.model, series.model);
  }
  if (options.lattice && options.lattice->name != series.lattice) {
    const auto shown = [](const std::string& name) { return name.empty() ? "hypercubic" : name; };
    return differs("--lattice", shown(options.lattice->name), shown(series.lattice));
  }
  if (options.dim && *options.dim != series.dim) return differs("--dim", *options.dim, series.dim);
  if (options.update && *options.update != series.update) {
    return differs("--update", *options.update, series.update);
  }
  for (const auto& [name, value] : options.parameters) {
    const auto found = series.parameters.find(name);
    if (found == series.parameters.end()) return differs("--param", name, "parameters");
    if (found->second != value) return differs("--param " + name, value, found->second);
  }
  return std::nullopt;
}

Series choose_series(const Models& models, const RunCall& options, const Manifest& manifest) {
  for (auto entry = manifest.series.rbegin(); entry != manifest.series.rend(); ++entry) {
    if (!difference(options, entry->series)) return entry->series;
  }
  Series series;
  if (!manifest.series.empty()) series = manifest.series.back().series;
  const std::string name = options.model.value_or(series.model);
  const ModelInfo info = (name.empty() ? *models.front() : find_model(models, name)).info();
  if (series.model != info.name)
    series = {info.name, series.dim, {}, info.updates.front(), series.lattice, series.cell};
  // A lattice stays until another one, or another dimension, is named.
  if (options.lattice || options.dim.value_or(series.dim) != series.dim) {
    series.lattice = options.lattice.value_or(Lattice{}).name;
    series.cell = options.lattice.value_or(Lattice{}).cell;
  }
  if (info.dims.size() == 1) series.dim = info.dims.front();
  if (!options.dim && series.dim == 0) throw InputError("--dim is missing; a new study needs it");
  series.dim = options.dim.value_or(series.dim);
  series.update = options.update.value_or(series.update);
  for (const auto& [parameter, value] : options.parameters)
    series.parameters[parameter] = value + 0.0;
  check_series(info, series);
  return series;
}

std::vector<std::string> couplings_of(const Model& model) {
  const ModelInfo info = model.info();
  Series series{
      info.name, std::clamp(3, info.dims.front(), info.dims.back()), {}, info.updates.front()};
  for (const Parameter& parameter : info.parameters)
    series.parameters[parameter.name] =
        parameter.whole ? parameter.least : (parameter.least + parameter.most) / 2;
  std::vector<std::string> names;
  for (const Quantity& quantity : model.plan({series, 8, 1}).schema.quantities) {
    if (quantity.role == Role::coupling || quantity.role == Role::auxiliary)
      names.push_back(quantity.name);
  }
  return names;
}

void require_same_model(const Point& point, const Schema& stored, std::size_t replicas,
                        const Plan& plan) try {
  find_sources(stored, plan.schema);
  require_same_formulas(stored, plan.schema);
  if (replicas != plan.replicas) {
    throw InputError(fmt::format("a chain has {} replicas instead of {}", plan.replicas, replicas));
  }
} catch (const InputError& error) {
  refuse_changed_model(point, error);
}

Schema shared_schema(const Point& point, const Schema& stored, const Plan& plan) try {
  return common_schema(stored, plan.schema);
} catch (const InputError& error) {
  refuse_changed_model(point, error);
}

double require_known_beta(const Model& model, const Series& series) {
  if (const std::optional<double> beta = known_beta(model.info(), series)) return *beta;
  throw InputError(
      fmt::format("--beta is missing: the critical point of {} is not known for these parameters "
                  "and this lattice; "
                  "give a value, a range, or auto",
                  series.model));
}

}  // namespace fixscale
