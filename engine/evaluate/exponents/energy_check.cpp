#include "evaluate/exponents/energy_check.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "fixscale/internal/magnet.hpp"

namespace fixscale {

EnergyCheck::Reading EnergyCheck::read(const Analysis& analysis) {
  const auto plain = [&](const Quantity& quantity) {
    const Estimate estimate = analysis.mean_of(quantity.name);
    return Estimate{estimate.value, estimate.error, {}, {}};
  };
  return {plain(magnet::energy()), plain(magnet::specific_heat())};
}

void EnergyCheck::add(std::size_t index, const Reading& reading) {
  // Between points whose distributions of E overlap this well, the variance is nearly linear.
  constexpr double kFurthestInReaches = 2;
  if (!reading.energy.error) return;
  const SeriesPoints::Place place = series_.places[index];
  const auto before = std::exchange(last_, std::pair(place, reading));
  if (!before || before->first.size != place.size) return;
  const auto& [other_place, other] = *before;
  const double error = std::hypot(*reading.energy.error, *other.energy.error);
  const double fall = (*other.energy.value - *reading.energy.value) / error;
  ++sums_.pairs;
  sums_.falls += fall;
  if (series_.schema.rows != Rows::measurements || !reading.specific_heat.value ||
      !other.specific_heat.value)
    return;
  const double step = place.beta - other_place.beta;
  const double variance = (*reading.specific_heat.value / std::pow(place.beta, 2) +
                           *other.specific_heat.value / std::pow(other_place.beta, 2)) /
                          2;
  const double volume = System(series_.series, series_.schema).volume(place.size);
  const double reaches = step * std::sqrt(variance * volume);
  if (reaches > kFurthestInReaches || !reading.specific_heat.error || !other.specific_heat.error)
    return;
  const double predicted = step * variance / error;
  const double noise =
      std::hypot(1 / predicted, *reading.specific_heat.error / *reading.specific_heat.value);
  // The trapezoid errs by the excess kurtosis of E, which is -2 at worst, times reaches^2 / 12.
  const double bias = reaches * reaches / 6;
  const double weight = 1 / (noise * noise + bias * bias);
  sums_.weights += weight;
  sums_.factors += weight * fall / predicted;
  sums_.variances += std::pow(weight * noise, 2);
  sums_.biases += weight * bias;
}

std::optional<Warning> EnergyCheck::fault() const {
  constexpr double kSignificant = 6;
  if (series_.series.update != IngestOptions().point.series.update ||
      !series_.series.control.empty())
    return std::nullopt;
  if (sums_.falls < -kSignificant * std::sqrt(sums_.pairs)) {
    return Warning{"misread",
                   "the energy rises with beta, which is impossible, so nothing is fitted. If T "
                   "was given for beta, ingest again with --replace and --temperature; if E has "
                   "the other sign, with --replace and --energy=-E"};
  }
  if (sums_.weights == 0) return std::nullopt;
  const double factor = sums_.factors / sums_.weights;
  if (std::abs(factor - 1) * sums_.weights <
      kSignificant * std::sqrt(sums_.variances) + sums_.biases)
    return std::nullopt;
  return Warning{
      "misread",
      fmt::format("the energy changes with beta {:.3g} times as fast as its variance demands, so "
                  "nothing is fitted. Ingest again with --replace: with --rows bins if the rows "
                  "are means, or with that factor in --energy if E is in other units, or in "
                  "--volume if it is per site",
                  factor)};
}

}  // namespace fixscale
