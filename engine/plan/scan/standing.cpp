#include "plan/scan/standing.hpp"

#include <algorithm>
#include <cmath>

#include "fit/kinds/first_order.hpp"

namespace fixscale {
namespace {

Front front_of(const CriticalSeries& critical, const std::optional<Fitted>& beta_c) {
  Front front{critical.data.beta, HUGE_VAL, {}, critical.unripe};
  if (beta_c) std::tie(front.beta, front.error) = std::pair(beta_c->value, beta_c->error);
  for (const SizeData& data : critical.data.sizes) front.spreads[data.size] = data.spread;
  return front;
}

}  // namespace

double Front::spread(int size, int dim) const {
  if (spreads.empty()) return 0;
  auto nearest = spreads.lower_bound(size);
  if (nearest == spreads.end()) --nearest;
  double power = dim / 2.0;
  if (nearest != spreads.begin()) {
    const auto before = std::prev(nearest);
    power = std::clamp(
        std::log(nearest->second / before->second) / std::log(1.0 * nearest->first / before->first),
        power, 1.0 * dim);
  }
  return nearest->second * std::pow(1.0 * size / nearest->first, power);
}

Standing::Standing(const SystemPoints& system, const OwnFit& fit)
    : result(line_point_of(fit.fit)),
      fronts{front_of(fit.critical, result.beta_c)},
      has_exponents(fit.fit.exponents.nu && !fit.fit.exponents.held &&
                    fit.fit.exponents.law.empty()) {
  if (fit.second && !fit.second->refused)
    fronts.push_back(front_of(*fit.second, result.second_beta_c));
  const Coexistence coexistence(fit.critical.data);
  order = coexistence.order;
  is_steep = coexistence.is_near();
  for (const Pace& pace : fit.critical.paces) {
    const SystemPoints::Source& source = system.sources[pace.index];
    const auto& [size, beta] = source.series->places[source.index];
    places.push_back({source.series->series.update, size, beta, pace});
    cpu_seconds += pace.cpu_seconds;
  }
}

bool Standing::is_ripe() const {
  return std::ranges::all_of(fronts, [](const Front& front) { return front.unripe.empty(); });
}

bool Standing::is_centred() const {
  return std::ranges::all_of(fronts, [&](const Front& front) {
    if (front.spreads.empty()) return true;
    const auto [size, spread] = *front.spreads.rbegin();
    return std::ranges::any_of(places, [&, size = size, spread = spread](const ScanPoint& place) {
      return place.size == size && std::abs(place.beta - front.beta) * spread < kWithinReach;
    });
  });
}

double Standing::relative_error() const {
  double largest = 0;
  for (const Front& front : fronts) largest = std::max(largest, front.error / front.beta);
  return largest;
}

}  // namespace fixscale
