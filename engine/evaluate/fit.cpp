#include "evaluate/fit.hpp"

#include <fmt/format.h>
#include <cmath>
#include "fixscale/internal/classes.hpp"
#include "scaling/fit.hpp"

namespace fixscale {

namespace {

std::string class_of(const SeriesPoints& series, const Models& models, const FitOptions& options) {
  if (!series.schema.universality.empty()) return series.schema.universality;
  for (const auto& model : models) {
    const ModelInfo info = model->info();
    if (info.name != series.series.model || series.places.empty() ||
        std::ranges::count(info.updates, series.series.update) == 0)
      continue;
    if (std::string name = model->plan(series.point(0)).schema.universality; !name.empty())
      return name;
  }
  return options.universality;
}

/// The name of the one parameter in which two series of a model differ.
std::optional<std::string> only_difference(const Series& a, const Series& b) {
  std::vector<std::string> names;
  for (const auto& [name, value] : a.parameters) {
    if (b.parameters.contains(name) && b.parameters.at(name) != value) names.push_back(name);
  }
  return a.model == b.model && a.lattice == b.lattice && names.size() == 1 ? std::optional(names[0])
                                                                           : std::nullopt;
}

/// For each model and parameter, from the pair of series that determines it best.
std::vector<ImprovedPoint> improved_points(const GlobalFit& fit,
                                           const std::vector<Series>& series) {
  std::vector<ImprovedPoint> points;
  for (std::size_t a = 0; a < series.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const std::optional<std::string> name = only_difference(series[a], series[b]);
      if (!name) continue;
      const std::optional<Fitted> zero = fit.zero_of_amplitude(
          {a, b}, {series[a].parameters.at(*name), series[b].parameters.at(*name)});
      if (!zero) continue;
      const auto known = std::ranges::find_if(points, [&](const ImprovedPoint& point) {
        return point.model == series[a].model && point.parameter == *name;
      });
      if (known == points.end()) {
        points.push_back({series[a].model, *name, *zero});
      } else if (zero->error < known->value.error) {
        known->value = *zero;
      }
    }
  }
  return points;
}

/// The warnings about the data come after those about the fit.
Exponents with_warnings(Exponents exponents, const std::string& name, const Warnings& of_data) {
  for (Warning& warning : exponents.warnings) warning.series = name;
  std::ranges::copy(of_data, std::back_inserter(exponents.warnings));
  return exponents;
}

/// A table's chi may lack a factor V or have one too many, which moves eta by the dimension.
void check_susceptibility(const Series& series, Exponents& exponents) {
  const std::optional<Fitted>& eta = exponents.eta;
  if (!eta || std::abs(eta->value - 0.25) < 1 + 3 * eta->error) return;
  exponents.warnings.push_back(
      {"misread",
       fmt::format("chi grows as L^{:.2f}, not about as L^2, so it seems to be no susceptibility; "
                   "it may need {} V = L^{}, as by --per-site or --observable",
                   2 - eta->value, eta->value > 0 ? "a factor" : "a division by", series.dim)});
}

void fit_class(const StudyIndex& study, const SeriesClass& group, const Query& query,
               StudyFit& fits) {
  const ClassData read = read_class(
      group,
      [&](const SeriesPoints& series, std::size_t i) { return load_point(study, series, i); },
      query);
  for (const auto& [series, critical] : read.members) {
    fits.lost_chains = fits.lost_chains || critical.lost_chains;

    Exponents exponents = GlobalFit({critical.data}, group.options).exponents();
    if (critical.refused) exponents.warnings.clear();
    check_susceptibility(series, exponents);
    fits.series.push_back(
        {series, group.name,
         with_warnings(std::move(exponents), critical.data.name, critical.warnings)});
  }
  if (read.data.size() < 2) return;
  const GlobalFit fit(read.data, group.options);
  fits.joint.push_back({group.name, read.fitted,
                        with_warnings(fit.exponents(), group.name, read.warnings),
                        improved_points(fit, read.fitted)});
}

}  // namespace

std::vector<SeriesClass> sort_into_classes(const std::vector<SeriesPoints>& series,
                                           const Models& models, const FitOptions& options) {
  std::vector<SeriesClass> classes;
  for (const SeriesPoints& one : series) {
    const std::string name = class_of(one, models, options);
    auto group = std::ranges::find_if(classes, [&](const SeriesClass& known) {
      return !name.empty() && known.name == name &&
             known.members[0]->series.dim == one.series.dim &&
             known.members[0]->schema.shape == one.schema.shape && caveat_of(name).text.empty();
    });
    if (group == classes.end()) group = classes.insert(group, {name, options, {}});
    group->members.push_back(&one);
    group->options.universality = name;
    std::vector<double>& omega = group->options.omega;
    if (omega.empty()) omega = corrections_of(name);
    if (omega.empty() && one.schema.omega) omega = {*one.schema.omega};
  }
  return classes;
}

ClassData read_class(const SeriesClass& group,
                     const std::function<PointData(const SeriesPoints&, std::size_t)>& load,
                     const Query& query) {
  ClassData read;
  for (const SeriesPoints* series : group.members) {
    if (wanted_points(*series, query).empty()) continue;
    const CriticalSeries& critical =
        read.members
            .emplace_back(
                series->series,
                read_critical(
                    *series, [&](std::size_t i) { return load(*series, i); }, query, group.options))
            .second;
    std::ranges::copy(critical.warnings, std::back_inserter(read.warnings));
    if (critical.data.sizes.empty()) continue;
    read.data.push_back(critical.data);
    read.fitted.push_back(series->series);
  }
  return read;
}

StudyFit fit_study(const StudyIndex& study, const Models& models, const Query& query,
                   const FitOptions& options) {
  StudyFit fits{{}, {}, false, study.warnings()};
  for (const SeriesClass& group : sort_into_classes(study.series(), models, options))
    fit_class(study, group, query, fits);
  std::ranges::sort(fits.series, {}, [&](const SeriesFit& fit) {
    return std::ranges::find(study.series(), fit.series, &SeriesPoints::series);
  });
  return fits;
}

}  // namespace fixscale
