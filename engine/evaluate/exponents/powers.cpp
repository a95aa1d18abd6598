#include "evaluate/exponents/powers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "fit/fit.hpp"

namespace fixscale {

namespace {

/// Without the slopes of the couplings, which give nu, and those whose power a coupling assumes.
std::vector<std::string> observables_of(const Schema& schema) {
  std::vector<std::string> names;
  for (const Quantity& quantity : schema.quantities) {
    const bool is_assumed = std::ranges::any_of(schema.quantities, [&](const Quantity& other) {
      return other.role == Role::coupling && other.formula.find('L') != std::string::npos &&
             other.formula.find(quantity.formula) != std::string::npos;
    });
    const bool is_slope = std::ranges::any_of(schema.quantities, [&](const Quantity& other) {
      return other.role == Role::coupling && quantity.name == "d" + other.name;
    });
    if (quantity.role == Role::observable && !is_slope && !is_assumed)
      names.push_back(quantity.name);
  }
  return names;
}

/// The susceptibility. Data with neither that nor a coupling rest on their first observable.
std::string leading_observable(const Schema& schema) {
  const std::vector<std::string> names = observables_of(schema);
  const bool is_led =
      std::ranges::count(schema.quantities, Role::coupling, &Quantity::role) +
          std::ranges::count(schema.quantities, schema.susceptibility, &Quantity::name) >
      0;
  return is_led || names.empty() ? schema.susceptibility : names[0];
}

CriticalSeries read_with_power(const SystemPoints& system, const std::string& observable,
                               const StudyLoader& load, const Query& query,
                               const FitOptions& options) {
  SeriesPoints points = system.points;
  const bool gives_eta = std::exchange(points.schema.susceptibility, observable) == observable;
  CriticalSeries critical =
      read_critical(points, [&](std::size_t i) { return system.load(load, i); }, query, options);
  critical.data.gives_eta = gives_eta;
  for (const ScalingQuantity& quantity : critical.data.quantities) {
    if (!quantity.rescaled || points.series.update != kExternal) continue;
    critical.warnings.push_back(
        {"means",
         fmt::format("{} is rescaled by a power of L, which the results assume; "
                     "an order parameter needs no --coupling, and its power is then fitted",
                     quantity.name),
         critical.data.name});
  }
  return critical;
}

}  // namespace

// A free power also serves a true coupling, only less precisely. So a weak sign is enough.
void check_couplings(SystemPoints& system, const StudyLoader& load, const Query& query,
                     const FitOptions& options, Warnings& warnings) {
  constexpr double kSignificant = 2.5;
  if (system.points.schema.rows != Rows::summary || !query.request.couplings.empty()) return;
  SystemPoints alone = system;
  for (Quantity& quantity : alone.points.schema.quantities) quantity.role = Role::plain;
  for (Quantity& quantity : system.points.schema.quantities) {
    if (quantity.role != Role::coupling || quantity.name.size() > 1 ||
        quantity.formula != quantity.name + "_value")
      continue;
    const GlobalFit fit({read_with_power(alone, quantity.name, load, query, options).data},
                        options);
    if (!fit.is_earned()) continue;
    const Fitted& eta = fit.exponents().trials[0].eta;
    if (std::abs(2 - eta.value) < kSignificant * eta.error) continue;
    quantity.role = Role::observable;
    warnings.push_back({"means",
                        fmt::format("{0} seems to go as a power of L, and is no coupling to the "
                                    "fit; if it is one, give --couplings {0}",
                                    quantity.name),
                        format_series(system.points.series)});
  }
}

CriticalSeries read_leading(const SystemPoints& system, const StudyLoader& load, const Query& query,
                            const FitOptions& options) {
  return read_with_power(system, leading_observable(system.points.schema), load, query, options);
}

void add_powers(const SystemPoints& system, const StudyLoader& load, const Query& query,
                const FitOptions& options, Exponents& exponents) {
  if (system.points.series.update != kExternal || exponents.trials.empty()) return;
  std::vector<std::string> without;
  for (const std::string& name : observables_of(system.points.schema)) {
    if (name == system.points.schema.susceptibility ||
        find_named(exponents.powers, name) != nullptr)
      continue;
    const CriticalSeries critical = read_with_power(system, name, load, query, options);
    const GlobalFit fit({critical.data}, options);
    const Fitted* const power = find_named(fit.exponents().powers, name);
    if (power != nullptr && fit.is_earned() && power->error < 1) {
      exponents.powers.emplace_back(name, *power);
    } else {
      without.push_back(name);
    }
  }
  if (without.empty()) return;
  exponents.warnings.push_back(
      {"unmeasured", fmt::format("no power of L describes {}", fmt::join(without, ", "))});
}

}  // namespace fixscale
