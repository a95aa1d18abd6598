#include "evaluate/targets.hpp"

#include <fmt/format.h>
#include <map>
#include <optional>

#include <algorithm>

#include "coupling/analysis.hpp"
#include "coupling/crossing.hpp"
#include "evaluate/in_order.hpp"

namespace fixscale {

bool needs_own_targets(const Schema& schema, const Request& request) {
  return request.own_targets ||
         (request.targets.empty() && std::ranges::none_of(schema.quantities, [](const Quantity& q) {
            return q.target.has_value();
          }));
}

Named<double> find_targets(const SeriesPoints& series, const PointLoader& load, const Query& query,
                           Warnings& warnings) {
  Request request = query.request;
  request.own_targets = true;
  request.controls = false;
  CurveSet curves;
  std::map<int, std::vector<double>> simulated;
  const auto curves_of = [&](std::size_t i) {
    const PointData data = load(i);
    const Conditions conditions = conditions_of(series.point(i));
    return std::pair(conditions, Analysis(data.schema, conditions, data.pool, request).curves());
  };
  in_order(series.places.size(), query, curves_of, [&](const auto& made) {
    const auto& [place, own] = made;
    curves.add(place.size, place.beta, own);
    if (!own.empty()) simulated[place.size].push_back(place.beta);
  });
  if (simulated.empty()) return {};

  const std::vector<double>& betas = simulated.rbegin()->second;
  const std::optional<Node> crossing = find_crossing(curves, series.schema.crossing);
  const double beta = crossing ? crossing->beta : betas[betas.size() / 2];
  if (!crossing && simulated.size() > 1) {
    warnings.push_back({"targets", fmt::format("the couplings do not cross within the simulated "
                                               "range, so the targets are their values "
                                               "at beta = {}, which need not be critical",
                                               beta)});
  }
  Named<double> targets;
  for (const auto& [name, family] : curves.families()) {
    for (auto curve = family.rbegin(); curve != family.rend(); ++curve) {
      if (const std::optional<Node> node = interpolate(curve->second, beta)) {
        targets.emplace_back(name, node->value);
        break;
      }
    }
  }
  return targets;
}

}  // namespace fixscale
