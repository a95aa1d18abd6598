#include "fixscale/internal/temperature.hpp"
#include "study/json_parts.hpp"

namespace fixscale {

namespace {

/// `of` picks the exponent from a trial.
template <class Of>
Json trials_json(const std::vector<Trial>& trials, const Of& of) {
  Json list = Json::array();
  for (const Trial& trial : trials) {
    list.push_back({{"min_size", trial.min_size},
                    {"corrections", trial.corrections},
                    {"length", trial.length},
                    {"value", std::invoke(of, trial).value},
                    {"error", std::invoke(of, trial).error},
                    {"chi2", trial.chi2},
                    {"dof", trial.dof},
                    {"weight", trial.weight},
                    {"chosen", &trial == trials.data()}});
  }
  return list;
}

/// Under "from" stands what each quantity gives, with the trials of the one global fit.
template <class Of>
Json exponent_json(const std::optional<Fitted>& result, const Named<SlopeEstimate>& sources,
                   const Exponents& exponents, const Of& of) {
  Json json = json_of(result);
  if (!result) return json;
  json["by_min_size"] = trials_json(exponents.by_min_size, of);
  for (const auto& [name, source] : sources) {
    Json& from = json["from"][name] = json_of(source.nu);
    from["weight"] = source.weight;
    from["fits"] = trials_json(exponents.trials, of);
  }
  return json;
}

/// All quantities have the one beta_c, and so equal weights in it.
Json beta_json(const Exponents& exponents, std::size_t series) {
  const std::optional<Fitted>& beta_c = exponents.beta_c[series];
  Named<SlopeEstimate> sources = exponents.slopes;
  if (exponents.eta) sources.emplace_back(exponents.susceptibility, SlopeEstimate{});
  for (auto& [name, source] : sources)
    source = {beta_c.value_or(Fitted{}), 1 / static_cast<double>(sources.size())};
  return exponent_json(beta_c, sources, exponents,
                       [&](const Trial& trial) { return trial.beta_c[series]; });
}

void add_exponents(const Exponents& exponents, Json& json) {
  json["nu"] = exponent_json(exponents.nu, exponents.slopes, exponents, &Trial::nu);
  json["eta"] = exponent_json(exponents.eta,
                              {{exponents.susceptibility, {exponents.eta.value_or(Fitted{}), 1}}},
                              exponents, &Trial::eta);
  json["couplings"] = Json::object();
  for (const auto& [name, value] : exponents.couplings) json["couplings"][name] = json_of(value);
  add_warnings(exponents.warnings, json);
  // Within a fit, a text alone would not tell which point it is about.
  for (std::size_t i = 0; i < exponents.warnings.size(); ++i) {
    Warning warning = exponents.warnings[i];
    if (exponents.beta_c.size() == 1) warning.series.clear();
    json["warnings"][i] = format_warning(warning);
  }
}

Json joint_json(const JointFit& joint) {
  const Exponents& exponents = joint.exponents;
  Json json{{"class", joint.universality},
            {"series", Json::array()},
            {"omega", json_of(exponents.omega)},
            {"assumed_omega", or_null(exponents.assumed_omega)},
            {"improved", Json::array()}};
  for (std::size_t s = 0; s < joint.series.size(); ++s) {
    Json entry = json_of(joint.series[s]);
    entry.update({{"beta_c", json_of(exponents.beta_c[s])},
                  {"T_c", json_of(temperature_of(exponents.beta_c[s]))},
                  {"amplitude", json_of(exponents.amplitude[s])}});
    json["series"].push_back(std::move(entry));
  }
  for (const ImprovedPoint& point : joint.improved) {
    Json entry = json_of(point.value);
    entry.update({{"model", point.model}, {"parameter", point.parameter}});
    json["improved"].push_back(std::move(entry));
  }
  add_exponents(exponents, json);
  return json;
}

}  // namespace

std::string to_json(const StudyFit& fit) {
  Json json{{"schema", kJsonSchema}, {"series", Json::array()}, {"joint", Json::array()}};
  for (const auto& [series, universality, exponents] : fit.series) {
    Json entry = json_of(series);
    entry.update({{"class", universality.empty() ? Json() : Json(universality)},
                  {"omega", or_null(exponents.assumed_omega)},
                  {"fitted_omega", json_of(exponents.omega)},
                  {"beta_c", beta_json(exponents, 0)},
                  {"T_c", json_of(temperature_of(exponents.beta_c[0]))},
                  {"amplitude", json_of(exponents.amplitude[0])}});
    add_exponents(exponents, entry);
    json["series"].push_back(std::move(entry));
  }
  for (const JointFit& joint : fit.joint) json["joint"].push_back(joint_json(joint));
  return dump(json);
}

}  // namespace fixscale
