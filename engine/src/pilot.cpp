#include "pilot.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "fixscale/analysis/analysis.hpp"
#include "fixscale/analysis/crossing.hpp"
#include "fixscale/errors.hpp"
#include "planning.hpp"
#include "point_data.hpp"
#include "runner.hpp"

namespace fixscale {
namespace {

constexpr int kFirstSize = 4;
constexpr double kLowestBeta = 0.02;
constexpr double kBetaRatio = 1.2;
constexpr int kScannedBetas = 32;
constexpr double kSmallestLastVolume = 4096;
constexpr double kScanMeasurements = 2e4;
constexpr double kMostPilotMeasurements = 3e6;
constexpr double kLastStageSites = 1.2e10;  // Sites times measurements.
constexpr double kPilotShareOfTime = 0.3;
// Under --time, no set of runs takes more than this share, however slow the model is.
constexpr double kShareOfTimePerSet = 0.1;
// Chains of one replica are not bit-parallel, and get this many times fewer measurements.
constexpr double kScalarSlowness = 20;
constexpr int kTriesPerStage = 4;
constexpr std::uint32_t kChains = 2;
// No shard has this number, so the pilot shares no random numbers with the study.
constexpr std::uint64_t kPilotShard = std::uint64_t{1} << 63;

bool has_had_its_time(const Job& job) {
  return steady_time() - job.start > kPilotShareOfTime * (job.limits.deadline - job.start);
}

/// The curves of `size` and twice that, from runs at each of the betas.
CurveSet simulate(const Job& job, const Series& series, int size, const std::vector<double>& betas,
                  double measurements) {
  const Model& model = find_model(job.models, series.model);
  const Shard shard{{}, kPilotShard, job.shard.seed};
  const double seconds = kShareOfTimePerSet * (job.limits.deadline - job.start) /
                         static_cast<double>(2 * betas.size());
  CurveSet curves;
  for (const int length : {size, 2 * size}) {
    for (const double beta : betas) {
      const Point point{series, length, beta};
      const Plan plan = model.plan(point);
      const PointEntry entry{
          .chains = kChains,
          .replicas = static_cast<std::uint32_t>(plan.replicas),
          .blocks = 256,
          .cadence = {plan.measure_every, plan.cluster_every, std::nullopt, plan.sample_length},
          .quota = static_cast<std::uint64_t>(
              plan.replicas > 1 ? measurements
                                : std::max(measurements / kScalarSlowness, kScanMeasurements))};
      std::vector<std::unique_ptr<Runner>> runners(kChains);
      tbb::parallel_for(0U, kChains, [&](std::uint32_t chain) {
        runners[chain] =
            std::make_unique<Runner>(Runner::Origin{model, shard, point, entry, chain, false});
        runners[chain]->advance(entry.quota_in_steps(),
                                std::min(steady_time() + seconds, job.limits.deadline), job.stop);
      });
      if (job.must_stop()) return {};
      PointData data(plan.schema);
      for (const auto& runner : runners) data.add(runner->record());
      Request request;
      request.controls = false;
      request.own_targets = true;
      curves.add(length, beta,
                 Analysis(data.schema, {series.dim, length, beta}, data.pool, request).curves());
    }
  }
  return curves;
}

/// Widens the search around `beta` until the sizes cross.
std::optional<Node> home_in(const Job& job, const Series& series, int size, double beta,
                            double measurements) {
  std::vector<double> betas{beta};
  for (int tries = 1; tries <= kTriesPerStage && !job.must_stop(); ++tries) {
    if (const auto crossing = find_crossing(simulate(job, series, size, betas, measurements))) {
      return crossing;
    }
    if (has_had_its_time(job)) break;
    // About the range that reweighting covers at the larger size.
    const double step = tries * beta / std::pow(2 * size, series.dim / 2.0);
    betas.insert(betas.begin(), std::max(betas.front() - step, betas.front() / 2));
    betas.push_back(betas.back() + step);
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> find_critical_beta(const Job& job, const Series& series, int largest_size,
                                         Observer& observer) {
  std::vector<double> betas(kScannedBetas);
  for (std::size_t i = 0; i < betas.size(); ++i) betas[i] = kLowestBeta * std::pow(kBetaRatio, i);
  std::optional<Node> crossing =
      find_crossing(simulate(job, series, kFirstSize, betas, kScanMeasurements));
  if (job.must_stop()) return std::nullopt;
  if (!crossing) {
    throw InputError(
        fmt::format("--beta auto: the couplings do not cross between {} and {:.2g}; "
                    "sweep a range with --beta FROM:TO:COUNT",
                    betas.front(), betas.back()));
  }
  for (int size = kFirstSize;; size *= 2) {
    const double volume = std::pow(2 * size, series.dim);
    const bool last = volume >= kSmallestLastVolume && 4 * size >= largest_size;
    const double measurements =
        std::max(std::min(kLastStageSites / volume, kMostPilotMeasurements) / (last ? 1 : 10),
                 kScanMeasurements);
    const std::optional<Node> better = home_in(job, series, size, crossing->beta, measurements);
    if (job.must_stop()) return std::nullopt;
    if (!better) {
      observer.notice(fmt::format("--beta auto: L = {} and {} do not cross", size, 2 * size));
      break;
    }
    crossing = better;
    observer.notice(fmt::format("--beta auto: L = {} and {} cross at {:.7g} +- {:.1g}", size,
                                2 * size, crossing->beta, crossing->error));
    if (last || has_had_its_time(job)) break;
  }
  return std::round(crossing->beta * 1e7) / 1e7;
}

}  // namespace fixscale
