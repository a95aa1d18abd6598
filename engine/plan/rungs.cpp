#include "plan/rungs.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "plan/planning.hpp"
#include "schedule/ladder.hpp"

// Two rungs are the distance d = sqrt((beta' - beta) (<E> - <E'>)) apart. If the energies are
// Gaussian, they accept the share erfc(d / 2) of their exchanges. Unlike the specific heat, d also
// sees a latent heat between the rungs.

namespace fixscale {
namespace {

constexpr double kGoodDistance = 1.4;     // It accepts 32%.
constexpr double kLongestDistance = 1.7;  // 23%
constexpr std::uint64_t kMostWarmUpSteps = 400;
constexpr int kMeasuredSteps = 32;

struct Rung {
  double beta;
  double energy = NAN;
};

/// From a short run. Its key is always the same, and so are its disorder samples.
double mean_energy(const Job& job, const Model& model, const Point& point, const Plan& plan) {
  if (model.plan(point).replicas != plan.replicas) {
    throw InputError(
        fmt::format("--update: for tempering, the {} model needs the same number of "
                    "replicas at every beta",
                    point.series.model));
  }
  const std::unique_ptr<TemperedChain> chain = make_rung(model, point, {.shard = Shard::kPilot});
  for (auto left = std::min(plan.warm_up_steps, kMostWarmUpSteps); left > 0 && !job.must_stop();
       --left)
    chain->warm_up();
  std::vector<double> energies(plan.replicas);
  double sum = 0;
  for (int step = 0; step < kMeasuredSteps && !job.must_stop(); ++step) {
    chain->update(plan.exchange_every);
    chain->energies(energies);
    sum = std::accumulate(energies.begin(), energies.end(), sum);
  }
  if (!std::isfinite(sum))
    throw InputError(fmt::format("the {} model gives no finite energy", point.series.model));
  return sum / (kMeasuredSteps * static_cast<double>(plan.replicas));
}

/// The given beta, and a hotter end where they need one.
std::vector<Rung> first_rungs(const Point& point, const Plan& plan, std::vector<double> betas) {
  if (plan.hottest_beta && *plan.hottest_beta > 0 && *plan.hottest_beta < 0.98 * betas[0]) {
    betas.insert(betas.begin(), *plan.hottest_beta);
  } else if (betas.size() == 1) {
    // Beyond the range in which a transition at this size is rounded.
    const double share = std::min(3 * std::pow(point.size, -point.series.dim / 2.0), 0.4);
    betas.insert(betas.begin(), betas[0] * (1 - share));
  }
  std::vector<Rung> rungs(betas.size());
  std::ranges::transform(betas, rungs.begin(), [](double beta) { return Rung{beta}; });
  return rungs;
}

std::vector<Rung> filled_in(const std::vector<Rung>& rungs) {
  std::vector<Rung> more{rungs[0]};
  for (std::size_t i = 1; i < rungs.size(); ++i) {
    const double gap = rungs[i].beta - rungs[i - 1].beta;
    const double distance = std::sqrt(gap * std::max(rungs[i - 1].energy - rungs[i].energy, 0.0));
    const double parts =
        distance <= kLongestDistance
            ? 1
            : std::clamp(std::round(distance / kGoodDistance), 2.0, 1.0 * kMaxRungs);
    for (int part = 1; part < parts; ++part)
      more.push_back({rungs[i - 1].beta + gap * part / parts});
    more.push_back(rungs[i]);
  }
  return more;
}

/// Empty if the job has to stop.
std::vector<double> find_rungs(const Job& job, const Point& point, const LadderEntry& ladder) {
  const Model& model = find_model(job.models, point.series.model);
  const Plan plan = model.plan(point);
  std::vector<Rung> rungs = first_rungs(point, plan, ladder.given);
  for (std::size_t known = 0; known < rungs.size();) {
    if (rungs.size() > kMaxRungs) {
      throw InputError(fmt::format(
          "--beta: at L = {}, a ladder from {:.6g} to {:.6g} needs more than {} rungs; give a "
          "narrower range",
          point.size, rungs.front().beta, rungs.back().beta, kMaxRungs));
    }
    tbb::parallel_for(std::size_t{0}, rungs.size(), [&](std::size_t i) {
      if (std::isnan(rungs[i].energy))
        rungs[i].energy = mean_energy(job, model, {point.series, point.size, rungs[i].beta}, plan);
    });
    if (job.must_stop()) return {};
    known = std::exchange(rungs, filled_in(rungs)).size();
  }
  std::vector<double> betas(rungs.size());
  std::ranges::transform(rungs, betas.begin(), &Rung::beta);
  return betas;
}

}  // namespace

void choose_rungs(Job& job) {
  for (const std::uint32_t p : job.points) {
    const PointEntry& entry = job.manifest.points[p];
    if (entry.ladder == 0 || job.must_stop()) continue;
    LadderEntry& ladder = job.manifest.ladders[entry.ladder - 1];
    if (!ladder.rungs.empty()) continue;
    const Point point = job.manifest.point(entry);
    ladder.rungs = find_rungs(job, point, ladder);
    const Plan plan = find_model(job.models, point.series.model).plan(point);
    require_room(plan, entry, &ladder,
                 std::ranges::min(job.ranks, {}, &Limits::memory_bytes).memory_bytes);
  }
}

}  // namespace fixscale
