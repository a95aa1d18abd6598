#include "plan/costs.hpp"

#include <algorithm>
#include <cmath>

namespace fixscale {

double level_for(double budget, const std::function<double(double)>& cost) {
  double low = -100;
  double high = 100;
  for (int halvings = 0; halvings < 40; ++halvings)
    (cost(std::exp((low + high) / 2)) > budget ? high : low) = (low + high) / 2;
  return std::exp(high);
}

// Enough for some hundred blocks, and for the warm-up not to be most of the cost.
std::uint64_t useful_measurements(const PointEntry& entry, const Plan& plan) {
  if (plan.schema.quenched) return 400 * entry.cadence.measurements_per_sample();
  return std::max<std::uint64_t>(plan.first_measurements,
                                 2 * plan.warm_up_steps * entry.per_step());
}

// A measurement costs about L times the volume. A ladder's samples take the longer the longer they
// warm up.
double useful_seconds(const Agenda& agenda, const Model& model, const Series& series, int size) {
  double nearest = HUGE_VAL;
  double seconds = 0;
  for (const std::uint32_t p : agenda.points) {
    const PointEntry& entry = agenda.manifest.points[p];
    const Tally& tally = agenda.tallies[p];
    const double ratio = 1.0 * size / entry.size;
    if (agenda.manifest.series[entry.series].series != series ||
        std::abs(std::log(ratio)) >= nearest || tally.measurements == 0)
      continue;
    nearest = std::abs(std::log(ratio));
    const Plan plan = model.plan(agenda.point(p));
    const System system = agenda.manifest.system(entry);
    seconds = tally.cpu_seconds * static_cast<double>(useful_measurements(entry, plan)) /
              static_cast<double>(tally.measurements) * ratio * system.volume(size) /
              system.volume(entry.size);
    if (entry.ladder == 0 || entry.cadence.sample_length == 0) continue;
    seconds *= static_cast<double>(1 + model.plan({series, size, entry.beta}).warm_up_steps) /
               static_cast<double>(1 + plan.warm_up_steps);
  }
  return seconds;
}

}  // namespace fixscale
