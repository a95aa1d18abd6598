#include "evaluate/exponents/fit.hpp"

#include <fmt/format.h>
#include <cmath>
#include <regex>
#include "evaluate/exponents/powers.hpp"
#include "fit/fit.hpp"
#include "fixscale/internal/classes.hpp"

namespace fixscale {

namespace {

std::string class_of(const SeriesPoints& series, const Models& models, const FitOptions& options) {
  if (!options.universality.empty()) return options.universality;
  if (!series.schema.universality.empty()) return series.schema.universality;
  for (const auto& model : models) {
    const ModelInfo info = model->info();
    if (info.name != series.series.model ||
        std::ranges::count(info.updates, series.series.update) == 0)
      continue;
    if (std::string name = model->plan(series.point(0)).schema.universality; !name.empty())
      return name;
  }
  return "";
}

/// The name of the one parameter in which two series of a model differ.
std::optional<std::string> only_difference(const Series& a, const Series& b) {
  std::vector<std::string> names;
  for (const auto& [name, value] : a.parameters) {
    if (b.parameters.contains(name) && b.parameters.at(name) != value) names.push_back(name);
  }
  return a.model == b.model && a.lattice == b.lattice && a.shape == b.shape &&
                 a.parameters.size() == b.parameters.size() && names.size() == 1
             ? std::optional(names[0])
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

void name_the_control(const std::string& control, Warnings& warnings) {
  static const std::regex beta(R"((^|[^-\w])beta(?=_c|\b))");
  for (Warning& warning : warnings) {
    if (!control.empty()) warning.text = std::regex_replace(warning.text, beta, "$01" + control);
  }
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

/// A joint fit could hide this behind large corrections. Empty if the exponents agree.
std::string contradiction(const SeriesFit& one, const SeriesFit& other) {
  for (const auto& [name, a, b] : {std::tuple{"nu", one.exponents.nu, other.exponents.nu},
                                   {"eta", one.exponents.eta, other.exponents.eta}}) {
    const double pull = a && b ? std::abs(a->value - b->value) / std::hypot(a->error, b->error) : 0;
    if (pull > kDisagreementInErrors)
      return fmt::format("{} of {} lies {:.0f} errors from that of {}", name,
                         format_series(one.series), pull, format_series(other.series));
  }
  return "";
}

/// Why the joint fit cannot stand beside the own one of its series `s`; empty if it can.
std::string contradiction(const Exponents& all, std::size_t s, const SeriesFit& own) {
  for (const auto& [name, together, alone] : {std::tuple{"nu", all.nu, own.exponents.nu},
                                              {"eta", all.eta, own.exponents.eta},
                                              {"beta_c", all.beta_c[s], own.exponents.beta_c[0]}}) {
    if (!together || !alone) continue;
    const double pull =
        std::abs(together->value - alone->value) / std::max(together->error, alone->error);
    if (pull > kDisagreementInErrors)
      return fmt::format("its {} lies {:.0f} errors from that of {} alone", name, pull,
                         format_series(own.series));
  }
  return "";
}

/// Why the joint fit fails; empty if it does not.
std::string objection(const GlobalFit& joint, const std::vector<const SeriesFit*>& own) {
  for (std::size_t a = 0; a < own.size(); ++a) {
    for (std::size_t b = a + 1; b < own.size(); ++b) {
      if (std::string reason = contradiction(*own[a], *own[b]); !reason.empty()) return reason;
    }
  }
  if (joint.best() == nullptr) return "it gives no exponents";
  if (!joint.best()->fits) return "one law does not fit all series";
  if (joint.exponents().contradicts_class) return "it contradicts the class";
  for (std::size_t s = 0; s < own.size(); ++s) {
    if (std::string reason = contradiction(joint.exponents(), s, *own[s]); !reason.empty())
      return reason;
  }
  return "";
}

/// `own` has the fit of each series of `data`.
JointFit fit_jointly(const SeriesClass& group, std::vector<ScalingSeries> data,
                     const std::vector<const SeriesFit*>& own, const Warnings& of_data) {
  const GlobalFit fit(std::move(data), group.options);
  JointFit joint{group.name, {}, with_warnings(fit.exponents(), group.name, of_data), {}};
  for (const SeriesFit* one : own) joint.series.push_back(one->series);
  if (std::ranges::none_of(own,
                           [](const SeriesFit* one) { return one->exponents.nu.has_value(); }) &&
      fit.best() == nullptr)
    return joint;
  if (const std::string reason = objection(fit, own); !reason.empty()) {
    joint.exponents = {};
    joint.exponents.beta_c.resize(own.size());
    joint.exponents.beta_c_budget.resize(own.size());
    joint.exponents.amplitude.resize(own.size());
    joint.exponents.warnings = {
        {"joint-fit",
         fmt::format("the joint fit has failed, since {}; each series' own results stand", reason),
         group.name}};
    return joint;
  }
  joint.improved = improved_points(fit, joint.series);
  return joint;
}

void fit_class(const StudyIndex& study, const SeriesClass& group, const Query& query,
               StudyFit& fits) {
  const ClassData read = read_class(group, from_files(study), query);
  std::vector<SeriesFit> own;
  own.reserve(read.members.size());
  std::vector<const SeriesFit*> joined;
  std::vector<ScalingSeries> data;
  Warnings of_data;
  for (const auto& [series, critical] : read.members) {
    fits.lost_chains = fits.lost_chains || critical.lost_chains;
    Exponents exponents = GlobalFit({critical.data}, group.options).exponents();
    if (critical.refused) exponents.warnings.clear();
    check_susceptibility(series, exponents);
    add_powers(*group.members[own.size()], from_files(study), query, group.options, exponents);
    const bool in_class = !exponents.contradicts_class;
    const bool joins = in_class && !critical.data.sizes.empty() && critical.data.gives_eta &&
                       !critical.data.is_held &&
                       std::ranges::count(exponents.warnings, "first-order", &Warning::code) == 0;
    own.push_back({series, in_class ? group.name : "",
                   with_warnings(std::move(exponents), critical.data.name, critical.warnings),
                   group.members[own.size()]->updates});
    name_the_control(series.control, own.back().exponents.warnings);
    if (!joins) continue;
    joined.push_back(&own.back());
    data.push_back(critical.data);
    std::ranges::copy(critical.warnings, std::back_inserter(of_data));
  }
  if (joined.size() > 1) fits.joint.push_back(fit_jointly(group, std::move(data), joined, of_data));
  std::ranges::move(own, std::back_inserter(fits.series));
}

}  // namespace

std::vector<SeriesClass> sort_into_classes(const std::vector<SystemPoints>& systems,
                                           const Models& models, const FitOptions& options) {
  std::vector<SeriesClass> classes;
  for (const SystemPoints& system : systems) {
    const SeriesPoints& one = system.points;
    const std::string name = class_of(one, models, options);
    auto group = std::ranges::find_if(classes, [&](const SeriesClass& known) {
      return !name.empty() && known.name == name &&
             known.members[0]->points.series.dim == one.series.dim &&
             known.members[0]->points.series.control == one.series.control &&
             known.members[0]->points.schema.shape == one.schema.shape &&
             class_named(name).caveat.empty();
    });
    if (group == classes.end()) group = classes.insert(group, {name, options, {}});
    group->members.push_back(&system);
    group->options.universality = name;
    std::vector<double>& omega = group->options.omega;
    if (omega.empty() && class_named(name).omega.empty() && one.schema.omega)
      omega = {*one.schema.omega};
  }
  return classes;
}

ClassData read_class(const SeriesClass& group, const StudyLoader& load, const Query& query) {
  ClassData read;
  for (const SystemPoints* system : group.members) {
    const SeriesPoints* const series = &system->points;
    const CriticalSeries& critical =
        read.members.emplace_back(series->series, read_leading(*system, load, query, group.options))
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
  StudyFit fits{{}, {}, !study.is_whole(), study.warnings()};
  const StudyIndex searches = study.searches();
  std::ranges::copy(searches.warnings(), std::back_inserter(fits.warnings));
  std::vector<SystemPoints> systems = join_updates(study.series(), query, &searches);
  for (SystemPoints& system : systems)
    check_couplings(system, from_files(study), query, options, fits.warnings);
  for (const SeriesClass& group : sort_into_classes(systems, models, options))
    fit_class(study, group, query, fits);
  std::ranges::sort(fits.series, {},
                    [&](const SeriesFit& fit) { return study.index_of(fit.series); });
  return fits;
}

}  // namespace fixscale
