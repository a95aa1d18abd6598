#include "plan/series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <vector>

#include <algorithm>
#include <array>
#include <cmath>

#include "fixscale/errors.hpp"
#include "fixscale/internal/catalogue.hpp"
#include "schema/matching.hpp"

namespace fixscale {
namespace {

/// The option that sets a parameter.
std::string option_of(const std::string& parameter) {
  if (parameter == kOccupancy || parameter == kRange) return "--" + parameter;
  return parameter == kField || std::ranges::count(kFieldComponents, parameter) > 0 ? "--field"
                                                                                    : "--param";
}

/// What a parameter is in a series that lacks it.
std::optional<double> value_if_absent(const std::string& parameter) {
  if (option_of(parameter) == "--param") return std::nullopt;
  return parameter == kOccupancy ? 1 : 0;
}

/// Also takes out those that have their usual value.
void check_parameters(const Model& model, Series& series) {
  const std::vector<Parameter> parameters = model.parameters(series);
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) {
    if (!parameter.usual) names.push_back(parameter.name);
  }
  std::erase_if(series.parameters, [&](const auto& entry) {
    return std::ranges::count(names, entry.first) == 0 &&
           entry.second == value_if_absent(entry.first);
  });
  for (const auto& [name, value] : series.parameters) {
    if (std::ranges::count(parameters, name, &Parameter::name) > 0) continue;
    throw InputError(fmt::format("{}: the {} model has no parameter {}{}{}", option_of(name),
                                 series.model, name, names.empty() ? "" : "; it has ",
                                 fmt::join(names, ", ")));
  }
  for (const Parameter& parameter : parameters) {
    const auto given = series.parameters.find(parameter.name);
    if (given != series.parameters.end() && series.parameters.contains(parameter.instead_of))
      throw InputError(
          fmt::format("--param: give {} or {}, not both", parameter.instead_of, parameter.name));
    if (given == series.parameters.end()) {
      const auto stands_in = [&](const Parameter& other) {
        return other.instead_of == parameter.name && series.parameters.contains(other.name);
      };
      if (parameter.usual || !parameter.instead_of.empty() ||
          std::ranges::any_of(parameters, stands_in))
        continue;
      throw InputError(
          fmt::format("--param {}=VALUE is missing; it is {}", parameter.name, parameter.meaning));
    }
    if (!(given->second >= parameter.least && given->second <= parameter.most)) {
      throw InputError(fmt::format("{}: {}={} is out of range; use {} to {}",
                                   option_of(parameter.name), parameter.name, given->second,
                                   parameter.least, parameter.most));
    }
    if (parameter.whole && given->second != std::round(given->second))
      throw InputError(
          fmt::format("--param: {}={} must be a whole number", parameter.name, given->second));
  }
}

/// The lists with a word for each axis.
struct BoxOption {
  const char* name;
  std::optional<std::string> RunOptions::* given;
  std::string Series::* stored;
  const char* usual;
};
constexpr std::array<BoxOption, 3> kBoxOptions{
    {{"--shape", &RunOptions::shape, &Series::shape, "L for each axis"},
     {"--boundary", &RunOptions::boundary, &Series::boundary, "periodic"},
     {"--wave-vector", &RunOptions::wave_vector, &Series::wave_vector, kFoundOrder}}};

void check_series(const Model& model, Series& series) {
  const ModelInfo info = model.info();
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
  for (const BoxOption& option : kBoxOptions) {
    if (!info.any_box && !(series.*option.stored).empty())
      throw InputError(fmt::format("{}: the {} model has no such choice", option.name, info.name));
  }
  check_parameters(model, series);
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
  for (const BoxOption& option : kBoxOptions) {
    const auto shown = [&](const std::string& list) { return list.empty() ? option.usual : list; };
    const std::string stored = shown(series.*option.stored);
    if (const auto& given = options.*option.given; given && shown(*given) != stored)
      return differs(option.name, shown(*given), stored);
  }
  for (const auto& [name, value] : options.parameters) {
    const std::optional<double> stored =
        series.parameters.contains(name) ? series.parameters.at(name) : value_if_absent(name);
    if (!stored) return differs("--param", name, "parameters");
    if (stored != value)
      return differs(option_of(name) == "--param" ? "--param " + name : option_of(name), value,
                     *stored);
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
  const Model& model = name.empty() ? *models.front() : find_model(models, name);
  const ModelInfo info = model.info();
  const Series last = series;
  if (series.model != info.name)
    series = {info.name, series.dim, {}, info.updates.front(), series.lattice, series.cell};
  if (series.model != last.model && info.any_box) {
    series.shape = last.shape;
    series.boundary = last.boundary;
  }
  // A lattice stays, with its box and its couplings, until another one or another dimension is
  // named.
  const Lattice lattice = options.lattice.value_or(Lattice{});
  if ((options.lattice && lattice.name != series.lattice) ||
      options.dim.value_or(series.dim) != series.dim) {
    series = {series.model,  series.dim,   series.parameters,
              series.update, lattice.name, lattice.cell};
    const std::vector<Parameter> kept = model.parameters(series);
    std::erase_if(series.parameters, [&](const auto& entry) {
      return std::ranges::count(kept, entry.first, &Parameter::name) == 0;
    });
  }
  for (const BoxOption& option : kBoxOptions)
    series.*option.stored = (options.*option.given).value_or(series.*option.stored);
  if (info.dims.size() == 1) series.dim = info.dims.front();
  if (!options.dim && series.dim == 0) throw InputError("--dim is missing; a new study needs it");
  series.dim = options.dim.value_or(series.dim);
  series.update = options.update.value_or(series.update);
  for (const Parameter& parameter : info.parameters) {
    if (options.parameters.contains(parameter.name)) series.parameters.erase(parameter.instead_of);
    if (options.parameters.contains(parameter.instead_of)) series.parameters.erase(parameter.name);
  }
  for (const auto& [parameter, value] : options.parameters)
    series.parameters[parameter] = value + 0.0;
  check_series(model, series);
  if (options.is_material && info.any_box && options.sizes.empty() && !options.shape &&
      series.shape.empty() && series.boundary.empty() &&
      (series.wave_vector.empty() || series.wave_vector == kFoundOrder))
    series.shape = kFoundShape;
  return model.complete(series, options.sizes);
}

std::vector<std::string> couplings_of(const Model& model) {
  const ModelInfo info = model.info();
  Series series{
      info.name, std::clamp(3, info.dims.front(), info.dims.back()), {}, info.updates.front()};
  for (const Parameter& parameter : info.parameters) {
    if (!parameter.instead_of.empty()) continue;
    series.parameters[parameter.name] =
        parameter.whole ? parameter.least : (parameter.least + parameter.most) / 2;
  }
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
