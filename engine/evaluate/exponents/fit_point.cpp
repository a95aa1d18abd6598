#include "evaluate/exponents/fit_point.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <set>

#include "diagnose/phases.hpp"
#include "fit/fit.hpp"
#include "reweight/scaling_point.hpp"
#include "schema/matching.hpp"

namespace fixscale {

ScalingSeries blank_series(const SeriesPoints& series, const Query& query,
                           const FitOptions& options) {
  const bool thermal = series.series.control.empty();
  Boundary boundary = series.series.update == kExternal ? options.boundary : Boundary::periodic;
  if ((boundary == Boundary::unknown || series.series.update != kExternal) &&
      !series.schema.boundary.empty())
    boundary = series.schema.boundary == "open" ? Boundary::open : Boundary::periodic;
  // A chain has transitions only as a quantum system, to which time adds a dimension.
  return {.name = format_series(series.series),
          .dim = thermal ? growing_axes(series.series) : std::max(series.series.dim, 2),
          .beta = series.places[0].beta,
          .quantities = scaling_quantities(
              series.schema, query.request,
              class_named(options.universality).transition == Transition::kosterlitz_thouless),
          .sizes = {},
          .boundary = boundary,
          .free_shape = !series.series.shape.empty() ||
                        (!series.series.cell.empty() &&
                         series.schema.shape.starts_with(series.series.lattice)),
          .control_scale = thermal ? std::nullopt : std::optional(1.0),
          .is_square = boundary == Boundary::periodic && series.schema.shape.empty() &&
                       series.series.lattice.empty(),
          .is_twisted = series.series.boundary.find("anti") != std::string::npos,
          .volume = series.schema.volume,
          .lattice_dim = series.series.dim,
          .crossovers = series.schema.crossovers};
}

double longest_tau(const Results& outline) {
  double longest = 0.5;
  for (const auto& [name, tau] : outline.tau_int) longest = std::max(longest, tau.value_or(0));
  return longest;
}

FitPoint load_for_fit(const SeriesPoints& series, const PointLoader& load, const Query& query,
                      std::size_t index) {
  const Point point = series.point(index);
  PointData data = load(index);
  adopt_couplings(series.schema, data.schema);
  Request request = query.request;
  request.own_targets = true;
  // The points of a summary need not all have the same quantities.
  std::vector<std::string> names(data.schema.quantities.size());
  std::ranges::transform(data.schema.quantities, names.begin(), &Quantity::name);
  for (const auto& [name, formula] : request.definitions) names.push_back(name);
  if (data.schema.rows == Rows::summary)
    std::erase_if(request.couplings,
                  [&](const std::string& name) { return std::ranges::count(names, name) == 0; });
  FitPoint loaded{Analysis(data.schema, conditions_of(point), data.pool, request),
                  data.effort,
                  std::move(data.warnings),
                  std::move(data.ladders.chains),
                  data.is_spare,
                  data.shares_run,
                  std::move(names)};
  const Channel& first = data.schema.channels[0];
  if (const auto found = first.exponent == "-beta" && !data.schema.quenched
                             ? gap_between_starts(data.pool)
                             : std::nullopt) {
    const double volume = System(point.series, data.schema).volume(point.size);
    loaded.phases = {point.size,
                     point.beta,
                     found->gap / volume,
                     found->error / volume,
                     found->slope / volume,
                     2 / found->spread};
  }
  Results outline = loaded.analysis.outline();
  outline.measurements = data.effort.measurements;
  check_thermalization(data.starts, outline);
  append_consequences(outline.diagnostics, loaded.warnings);
  locate(loaded.warnings, point);
  return loaded;
}

std::vector<std::size_t> points_to_fit(const SeriesPoints& series, const Query& query,
                                       const FitOptions& options, Warnings& warnings) {
  std::vector<std::size_t> wanted = wanted_points(series, query);
  std::set<int> sizes;
  for (const std::size_t i : wanted) sizes.insert(series.places[i].size);
  const int min_size = smallest_size({sizes.begin(), sizes.end()}, options);
  std::erase_if(wanted, [&](std::size_t i) { return series.places[i].size < min_size; });
  sizes.erase(sizes.lower_bound(min_size), sizes.end());
  if (options.min_size == 0 && !sizes.empty()) {
    warnings.push_back(
        {"size-left-out",
         fmt::format(
             "L = {} left out, since corrections are no powers of L there; --min-size decides it",
             fmt::join(sizes, ", "))});
  }
  return wanted;
}

void add_warnings_of_size(Warnings warnings, int size, Warnings& all) {
  constexpr std::size_t kMostWarningsPerSize = 5;
  if (warnings.size() > kMostWarningsPerSize) {
    warnings.resize(kMostWarningsPerSize);
    warnings.push_back(
        {"more-warnings", "there are more warnings; 'fixscale query' gives all", "", size});
  }
  std::ranges::move(warnings, std::back_inserter(all));
}

Warning too_few_blocks(const Point& point) {
  return {"too-few-measurements",
          "too few blocks for a covariance matrix; run for longer",
          format_series(point.series),
          point.size,
          point.beta,
          point.series.control};
}

}  // namespace fixscale
