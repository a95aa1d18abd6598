#include "campaign/new_ladders.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for_each.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "plan/rungs.hpp"
#include "schedule/ladder.hpp"

namespace fixscale {
namespace {

constexpr std::uint64_t kMostWarmUpSteps = 400;
constexpr int kMeasuredSteps = 32;

/// From a short run. Its key is always the same, and so are its disorder samples.
double mean_energy(const Campaign& campaign, const Model& model, const Point& point,
                   const Plan& plan) {
  if (model.plan(point).replicas != plan.replicas) {
    throw InputError(
        fmt::format("--update: for tempering, the {} model needs the same number of "
                    "replicas at every beta",
                    point.series.model));
  }
  const std::unique_ptr<TemperedChain> chain = make_rung(model, point, {.shard = Shard::kPilot});
  for (auto left = std::min(plan.warm_up_steps, kMostWarmUpSteps);
       left > 0 && !campaign.must_stop(); --left)
    chain->warm_up();
  std::vector<double> energies(plan.replicas);
  double sum = 0;
  for (int step = 0; step < kMeasuredSteps && !campaign.must_stop(); ++step) {
    chain->update(plan.exchange_every);
    chain->energies(energies);
    sum = std::accumulate(energies.begin(), energies.end(), sum);
  }
  if (!std::isfinite(sum))
    throw InputError(fmt::format("the {} model gives no finite energy", point.series.model));
  return sum / (kMeasuredSteps * static_cast<double>(plan.replicas));
}

}  // namespace

void choose_rungs(Campaign& campaign) {
  Manifest& manifest = campaign.agenda.manifest;
  for (const std::uint32_t p : campaign.agenda.points) {
    const PointEntry& entry = manifest.points[p];
    if (entry.ladder == 0 || entry.awaits_beta() || campaign.must_stop()) continue;
    LadderEntry& ladder = manifest.ladders[entry.ladder - 1];
    if (!ladder.rungs.empty()) continue;
    const Point point = manifest.point(entry);
    const Model& model = find_model(campaign.models, point.series.model);
    const Plan plan = model.plan(point);
    ladder.rungs = find_rungs(point, plan, ladder, [&](std::vector<Rung>& rungs) {
      tbb::parallel_for_each(rungs, [&](Rung& rung) {
        if (std::isnan(rung.energy))
          rung.energy = mean_energy(campaign, model, {point.series, point.size, rung.beta}, plan);
      });
      return !campaign.must_stop();
    });
    require_room(plan, entry, &ladder, campaign.capacity.memory_bytes);
  }
}

}  // namespace fixscale
