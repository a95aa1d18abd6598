#include "study/json_parts.hpp"

namespace fixscale {

std::string to_json(const Material& material, const MaterialSummary& summary) {
  Json json{
      {"schema", kJsonSchema}, {"format", material.format}, {"convention", material.convention}};
  json.update(json_of(summary.series));
  json.update({{"order", summary.order},
               {"wave_vector", summary.wave_vector},
               {"symmetry", summary.symmetry},
               {"axis", or_null(summary.axis)},
               {"class", summary.universality.empty() ? Json() : Json(summary.universality)},
               {"crossover_L", or_null(summary.crossover_size)},
               {"mean_field_T_c", or_null(summary.mean_field_temperature)},
               {"cost", Json()},
               {"vectors", summary.vectors},
               {"sites", Json::array()},
               {"shells", Json::array()},
               {"anisotropies", Json::array()},
               {"warnings", material.notes}});
  if (const std::optional<MaterialSummary::Cost>& cost = summary.cost)
    json["cost"] = {{"L", cost->size},
                    {"sites", cost->sites},
                    {"seconds_per_update", cost->seconds},
                    {"bytes", cost->bytes},
                    {"method", cost->method}};
  for (const MaterialSummary::Site& site : summary.sites)
    json["sites"].push_back({{"name", site.name},
                             {"sublattice", site.sublattice},
                             {"place", site.place},
                             {"moment", site.moment > 0 ? Json(site.moment) : Json()},
                             {"neighbours", site.neighbours},
                             {"weight", or_null(site.weight)}});
  for (const MaterialSummary::Shell& shell : summary.shells)
    json["shells"].push_back({{"from", shell.from},
                              {"to", shell.to},
                              {"distance", shell.distance},
                              {"neighbours", shell.neighbours},
                              {"J", shell.mean},
                              {"least", shell.least},
                              {"most", shell.most},
                              {"D", shell.moriya},
                              {"tensor", shell.tensor}});
  for (const MaterialSummary::Anisotropy& term : summary.anisotropies)
    json["anisotropies"].push_back(
        {{"site", term.site}, {"axis", term.axis}, {"K", term.constant}, {"power", term.power}});
  return dump(json);
}

}  // namespace fixscale
