#include "evaluate/ladders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "diagnose/equilibrium.hpp"
#include "evaluate/point_data.hpp"

namespace fixscale {
namespace {

constexpr double kPoorAcceptance = 0.05;
constexpr double kFewestTries = 1000;

void check_acceptance(const Exchanges& exchanges, Warnings& warnings) {
  const auto least = std::ranges::min_element(exchanges.accepted);
  if (exchanges.tried < kFewestTries || *least >= kPoorAcceptance * exchanges.tried) return;
  const auto rung = static_cast<std::size_t>(least - exchanges.accepted.begin());
  warnings.push_back(
      {"exchanges",
       fmt::format("only {:.1f}% of the exchanges between beta = {:.6g} and {:.6g} are accepted; "
                   "start again with a further beta between them",
                   100 * *least / exchanges.tried, exchanges.betas[rung],
                   exchanges.betas[rung + 1])});
}

void check_trips(const Exchanges& exchanges, bool quenched, Warnings& warnings) {
  if (quenched && exchanges.slow_walks > 0) {
    warnings.push_back(
        {"round-trips",
         fmt::format("{} of {} samples made less than half a round trip while they were measured; "
                     "they count, but may not be in equilibrium, so start again with a larger "
                     "--measure-every or --sample-length, and without --thermalize",
                     exchanges.slow_walks, exchanges.walks)});
  } else if (!quenched && exchanges.trips < exchanges.walks) {
    warnings.push_back(
        {"round-trips", fmt::format("a walker has made only {:.2g} round trips on average, so the "
                                    "ladder has not mixed; run for longer",
                                    exchanges.trips / exchanges.walks)});
  }
}

}  // namespace

void Ladders::add(const ChainRecord& chain) {
  if (!chain.tempering) return;
  chains[{chain.key.seed, chain.key.shard, chain.key.chain}] = chain.accumulator.steps();
  if (chain.batch && (chain.batch->steps() > 0 || chain.tempering->stretch > 1)) ++open_chains;
  const Exchanges& own = chain.tempering->exchanges;
  const auto known = std::ranges::find(exchanges, own.betas, &Exchanges::betas);
  if (known == exchanges.end()) {
    exchanges.push_back(own);
  } else {
    *known += own;
  }
}

Warnings Ladders::warnings(bool quenched) const {
  Warnings warnings;
  for (const Exchanges& one : exchanges) {
    check_acceptance(one, warnings);
    check_trips(one, quenched, warnings);
  }
  // The clock tends to stop a chain within slow samples. Each of C open chains then moves the sum
  // over N finished batches by up to one deviation, against an error of sqrt(N) deviations.
  std::uint64_t batches = 0;
  for (const auto& [chain, steps] : chains) batches += steps;
  if (batches > 0 && 4 * open_chains * open_chains > batches) {
    warnings.push_back(
        {"open-samples",
         fmt::format(
             "{} chains stopped within samples, which tend to be slow ones, and only {} sets "
             "of samples are finished; that may bias the results, so run for longer or "
             "give --samples",
             open_chains, batches)});
  }
  return warnings;
}

std::vector<LadderStatus> describe_ladders(const PointData& data) {
  Named<RelativeDrift> drift;
  const std::vector<std::string>& primaries = data.schema.channels[0].primaries;
  for (std::size_t p = 0; p < primaries.size(); ++p) {
    const WindowChange found = change_between_windows(data.pool, data.schema, p);
    const double unit = std::abs(found.mean);
    if (found.error > 0 && unit > 0)
      drift.emplace_back(primaries[p], RelativeDrift{found.change / unit, found.error / unit});
  }
  std::vector<LadderStatus> ladders;
  for (const Exchanges& exchanges : data.ladders.exchanges) {
    LadderStatus& ladder = ladders.emplace_back();
    ladder.rungs = exchanges.betas;
    for (const double accepted : exchanges.accepted)
      ladder.acceptance.push_back(accepted / std::max(exchanges.tried, 1.0));
    ladder.drift = drift;
    if (exchanges.walks == 0) continue;
    ladder.walks = static_cast<std::uint64_t>(exchanges.walks);
    ladder.slow_walks = static_cast<std::uint64_t>(exchanges.slow_walks);
    ladder.round_trips = exchanges.trips / exchanges.walks;
    ladder.fewest_round_trips = exchanges.fewest_trips;
    ladder.stretch = exchanges.stretches / exchanges.walks;
    ladder.longest_stretch = exchanges.longest_stretch;
  }
  return ladders;
}

}  // namespace fixscale
