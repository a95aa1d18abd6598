#include "targets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fixscale/analysis/analysis.hpp"
#include "fixscale/analysis/crossing.hpp"

namespace fixscale {

bool needs_own_targets(const Schema& schema, const Request& request) {
  return request.own_targets ||
         (request.targets.empty() && std::ranges::none_of(schema.quantities, [](const Quantity& q) {
            return q.target.has_value();
          }));
}

Named<double> find_targets(const SeriesPoints& series, const PointLoader& load, const Query& query,
                           std::vector<std::string>& warnings) {
  Request request = query.request;
  request.own_targets = true;
  request.controls = false;
  CurveSet curves;
  std::map<int, std::vector<double>> simulated;
  for (std::size_t i = 0; i < series.places.size() && !(query.cancelled && query.cancelled());
       ++i) {
    const auto [size, beta] = series.places[i];
    const PointData data = load(i);
    const Named<Curve> own =
        Analysis(data.schema, {series.series.dim, size, beta}, data.pool, request).curves();
    curves.add(size, beta, own);
    if (!own.empty()) simulated[size].push_back(beta);
  }
  if (simulated.empty()) return {};

  const std::vector<double>& betas = simulated.rbegin()->second;
  const std::optional<Node> crossing = find_crossing(curves);
  const double beta = crossing ? crossing->beta : betas[betas.size() / 2];
  if (!crossing && simulated.size() > 1) {
    warnings.push_back(fmt::format(
        "the couplings do not cross within the simulated range, so the targets are their values "
        "at beta = {}, which need not be critical",
        beta));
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
