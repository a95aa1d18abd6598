#include "campaign/search.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>

#include "coupling/analysis.hpp"
#include "coupling/crossing.hpp"
#include "evaluate/point_data.hpp"
#include "fixscale/errors.hpp"
#include "plan/planning.hpp"
#include "schedule/runner.hpp"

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
constexpr double kMostOvertime = 30;
constexpr int kTriesPerStage = 4;
constexpr std::uint32_t kChains = 2;

bool has_had_its_time(const Campaign& campaign) {
  return steady_time() - campaign.start >
         kPilotShareOfTime * (campaign.limits.deadline - campaign.start);
}

/// The even size that is compared with this one.
int next_size(const Series& series, int size) {
  return series.dim > 3 ? size + size / 4 * 2 : 2 * size;
}

/// The curves of one short run. It has `seconds`, and at the first sizes more if it has no result
/// yet.
Named<Curve> short_run(const Campaign& campaign, const Point& point, double measurements,
                       double seconds) {
  constexpr std::uint64_t kFewestSteps = 8;
  const Model& model = find_model(campaign.models, point.series.model);
  const Shard shard{{}, Shard::kPilot, campaign.shard.seed};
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
    const double start = steady_time();
    runners[chain]->advance(entry.quota_in_steps(),
                            std::min(start + seconds, campaign.limits.deadline), campaign.stop);
    if (point.size <= next_size(point.series, kFirstSize))
      runners[chain]->advance(std::min(kFewestSteps, entry.quota_in_steps()),
                              std::min(start + kMostOvertime * seconds, campaign.limits.deadline),
                              campaign.stop);
  });
  PointData data(plan.schema);
  for (const auto& runner : runners) data.add(runner->record());
  Request request;
  request.controls = false;
  request.own_targets = true;
  return Analysis(data.schema, {point.series.dim, point.size, point.beta}, data.pool, request)
      .curves();
}

/// Where `size` and the next one cross. It runs at one of the rising betas after the other, until
/// they do.
std::optional<Node> cross(const Campaign& campaign, const Series& series, int size,
                          const std::vector<double>& betas, double measurements) {
  const double seconds = kShareOfTimePerSet * (campaign.limits.deadline - campaign.start) /
                         static_cast<double>(2 * betas.size());
  CurveSet curves;
  const std::string preferred =
      find_model(campaign.models, series.model).plan({series, size, betas[0]}).schema.crossing;
  for (const double beta : betas) {
    for (const int length : {size, next_size(series, size)}) {
      curves.add(length, beta, short_run(campaign, {series, length, beta}, measurements, seconds));
      if (campaign.must_stop()) return {};
    }
    // Another coupling has its turn only at the end, since it may cross far from beta_c.
    if (const CurveSet::Family* const family = find_named(curves.families(), preferred);
        family != nullptr && family->size() == 2) {
      if (const auto crossing = find_crossing(family->begin()->second, family->rbegin()->second))
        return crossing;
    }
  }
  return find_crossing(curves, preferred);
}

/// About the relative change of beta that reweighting covers, at the size that follows this one.
double reach_in_beta(const Series& series, int size) {
  return std::pow(next_size(series, size), -series.dim / 2.0);
}

/// The first crossing of the smallest sizes. Where the first steps are wider than reweighting
/// reaches, finer ones follow.
std::optional<Node> scan(const Campaign& campaign, const Series& series) {
  const auto scan_from = [&](double first, double ratio, double count) {
    std::vector<double> betas(static_cast<std::size_t>(count));
    for (std::size_t i = 0; i < betas.size(); ++i) betas[i] = first * std::pow(ratio, i);
    return cross(campaign, series, kFirstSize, betas, kScanMeasurements);
  };
  const std::optional<Node> rough = scan_from(kLowestBeta, kBetaRatio, kScannedBetas);
  const double ratio = 1 + 2 * reach_in_beta(series, kFirstSize);
  const double steps = std::log(kBetaRatio) / std::log(ratio);
  if (!rough || steps < 3) return rough;
  return scan_from(rough->beta / std::sqrt(kBetaRatio), ratio, 1.5 * steps + 1).value_or(*rough);
}

/// Widens the search around `beta` until the sizes cross.
std::optional<Node> home_in(const Campaign& campaign, const Series& series, int size, double beta,
                            double measurements) {
  std::vector<double> betas{beta};
  for (int tries = 1; tries <= kTriesPerStage && !campaign.must_stop(); ++tries) {
    if (const auto crossing = cross(campaign, series, size, betas, measurements)) {
      return crossing;
    }
    if (has_had_its_time(campaign)) break;
    const double step = tries * beta * reach_in_beta(series, size);
    betas.insert(betas.begin(), std::max(betas.front() - step, betas.front() / 2));
    betas.push_back(betas.back() + step);
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> find_critical_beta(const Campaign& campaign, const Series& series,
                                         int largest_size) {
  std::optional<Node> crossing = scan(campaign, series);
  if (campaign.must_stop()) return std::nullopt;
  if (!crossing) {
    throw InputError(
        fmt::format("--beta auto: the couplings do not cross between {} and {:.2g}; "
                    "sweep a range with --beta FROM:TO:COUNT",
                    kLowestBeta, kLowestBeta * std::pow(kBetaRatio, kScannedBetas - 1)));
  }
  for (int size = kFirstSize;; size = next_size(series, size)) {
    const double volume = std::pow(next_size(series, size), series.dim);
    const bool last = volume >= kSmallestLastVolume && 2 * next_size(series, size) >= largest_size;
    const double measurements =
        std::max(std::min(kLastStageSites / volume, kMostPilotMeasurements) / (last ? 1 : 10),
                 kScanMeasurements);
    const std::optional<Node> better =
        home_in(campaign, series, size, crossing->beta, measurements);
    if (campaign.must_stop()) return std::nullopt;
    if (!better) {
      campaign.observer.notice(
          fmt::format("--beta auto: L = {} and {} do not cross", size, next_size(series, size)));
      break;
    }
    crossing = better;
    campaign.observer.notice(fmt::format("--beta auto: L = {} and {} cross at {:.7g} +- {:.1g}",
                                         size, next_size(series, size), crossing->beta,
                                         crossing->error));
    if (last || has_had_its_time(campaign)) break;
  }
  return std::round(crossing->beta * 1e7) / 1e7;
}

}  // namespace fixscale
