#include "evaluate/exponents/fit.hpp"

#include <fmt/format.h>
#include <cmath>
#include <regex>
#include "evaluate/exponents/powers.hpp"
#include "evaluate/in_order.hpp"
#include "fit/fit.hpp"
#include "fit/kinds/vortex_fit.hpp"
#include "fixscale/internal/classes.hpp"
#include "fixscale/internal/units.hpp"

namespace fixscale {

namespace {

// The cost of a joint fit grows faster than its series, and those of a scan are seldom all near one
// fixed point.
constexpr std::size_t kMostJoinedSeries = 12;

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

/// A clock's colder transition, which `first` has not found.
void add_second_transition(const SystemPoints& system, const StudyLoader& load, const Query& query,
                           const FitOptions& options, OwnFit& first) {
  const int states = class_named(options.universality).clock_states;
  if (states == 0 || first.critical.refused) return;
  const CriticalSeries& critical = first.second.emplace(read_critical(
      system.points, [&](std::size_t i) { return system.load(load, i); }, query, options, true));
  Exponents found;
  found.beta_c.resize(1);
  found.beta_c_budget.resize(1);
  if (!critical.refused)
    fit_vortices(critical.data, {.clock_states = states, .second = true}, found);
  Exponents& exponents = first.fit.exponents;
  exponents.second_beta_c = found.beta_c[0];
  std::ranges::copy(critical.warnings, std::back_inserter(found.warnings));
  for (Warning& warning : found.warnings) {
    warning.series = critical.data.name;
    warning.text = "the second transition: " + warning.text;
    exponents.warnings.push_back(std::move(warning));
  }
}

/// The joint fit of those members of a class that have its exponents.
void join_class(const SeriesClass& group, std::span<const OwnFit> members, StudyFit& fits) {
  std::vector<const SeriesFit*> joined;
  std::vector<ScalingSeries> data;
  Warnings of_data;
  for (const auto& [fit, critical, second] : members) {
    const Exponents& exponents = fit.exponents;
    if (exponents.contradicts_class || critical.data.sizes.empty() || !critical.data.gives_eta ||
        critical.data.is_held || exponents.transition == Transition::first_order ||
        std::ranges::count(exponents.warnings, "first-order", &Warning::code) > 0)
      continue;
    joined.push_back(&fit);
    data.push_back(critical.data);
    std::ranges::copy(critical.warnings, std::back_inserter(of_data));
  }
  if (joined.size() > 1) fits.joint.push_back(fit_jointly(group, std::move(data), joined, of_data));
}

}  // namespace

OwnFit fit_alone(const SystemPoints& system, const SeriesClass& group, const StudyLoader& load,
                 const Query& query) {
  const Series& series = system.points.series;
  CriticalSeries critical = read_leading(system, load, query, group.options);
  Exponents exponents = GlobalFit({critical.data}, group.options).exponents();
  if (critical.refused) exponents.warnings.clear();
  check_susceptibility(series, exponents);
  if (std::optional<Fitted>& heat = exponents.latent_heat; heat && has_units(series)) {
    for (double* part : {&heat->value, &heat->error, &heat->statistical, &heat->systematic})
      *part *= kMevPerKelvin;
  }
  add_powers(system, load, query, group.options, exponents);
  const bool in_class = !exponents.contradicts_class &&
                        (exponents.transition != Transition::first_order ||
                         class_named(group.name).transition == Transition::first_order);
  OwnFit own{
      {series, in_class ? group.name : "",
       with_warnings(std::move(exponents), critical.data.name, critical.warnings), system.updates},
      std::move(critical),
      {}};
  add_second_transition(system, load, query, group.options, own);
  name_the_control(series.control, own.fit.exponents.warnings);
  return own;
}

std::vector<SeriesClass> sort_into_classes(const std::vector<SystemPoints>& systems,
                                           const Models& models, const FitOptions& options) {
  std::vector<SeriesClass> classes;
  std::map<std::tuple<std::string, int, std::string, std::string>, std::size_t> indices;
  for (const SystemPoints& system : systems) {
    const SeriesPoints& one = system.points;
    const std::string name = class_of(one, models, options);
    const UniversalityClass known = class_named(name);
    std::size_t index = classes.size();
    if (!name.empty() && known.has_exponents() && known.caveat.empty())
      index =
          indices.try_emplace({name, one.series.dim, one.series.control, one.schema.shape}, index)
              .first->second;
    if (index == classes.size()) classes.push_back({name, options, {}});
    SeriesClass* const group = &classes[index];
    group->members.push_back(&system);
    group->options.universality = name;
    std::vector<double>& omega = group->options.omega;
    if (omega.empty() && known.omega.empty() && one.schema.omega) omega = {*one.schema.omega};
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
  const std::vector<SeriesClass> classes = sort_into_classes(systems, models, options);
  std::vector<std::pair<const SeriesClass*, const SystemPoints*>> jobs;
  for (const SeriesClass& group : classes) {
    for (const SystemPoints* system : group.members) jobs.emplace_back(&group, system);
  }
  std::vector<OwnFit> members;
  std::map<std::size_t, SeriesFit> by_index;
  in_order(
      jobs.size(), query,
      [&](std::size_t k) {
        return std::pair(k, fit_alone(*jobs[k].second, *jobs[k].first, from_files(study), query));
      },
      [&](auto& made) {
        auto& [k, own] = made;
        const SeriesClass& group = *jobs[k].first;
        fits.lost_chains = fits.lost_chains || own.critical.lost_chains;
        by_index.emplace(study.index_of(own.fit.series), own.fit);
        if (group.members.size() <= kMostJoinedSeries) members.push_back(std::move(own));
        if (members.size() == group.members.size())
          join_class(group, std::exchange(members, {}), fits);
      });
  // A value of a scan at which nothing crossed has no points.
  for (std::size_t s = 0; s < study.series().size(); ++s) {
    const SeriesPoints& one = study.series()[s];
    if (!one.has_no_crossing || !one.places.empty() ||
        (query.wanted && !query.wanted({one.series})))
      continue;
    Exponents& exponents =
        by_index.emplace(s, SeriesFit{one.series, "", {}}).first->second.exponents;
    exponents.transition = class_named(one.schema.universality).transition == Transition::none
                               ? Transition::none
                               : Transition::undecided;
    exponents.beta_c.resize(1);
    exponents.beta_c_budget.resize(1);
    exponents.amplitude.resize(1);
    exponents.warnings = {no_crossing(one.series)};
  }
  for (auto& [index, fit] : by_index) fits.series.push_back(std::move(fit));
  return fits;
}

}  // namespace fixscale
