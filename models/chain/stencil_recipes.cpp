#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chain/recipe.hpp"
#include "observables/observables.hpp"
#include "observables/signs/fields.hpp"
#include "spins/clock/byte_clock.hpp"
#include "spins/single_replica.hpp"
#include "updates/clusters/clusters.hpp"
#include "updates/clusters/large_clusters.hpp"
#include "updates/clusters/wolff.hpp"

namespace fixscale {
namespace {

using Tuning = StencilTuning;

// For `metropolis` and `tempering`. One cycle of sweeps and a flood takes a third to a half of an
// autocorrelation time, at every size.
Tuning ising_sweeps(const Description& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  Tuning tuning{.updates_per_step = std::max<std::uint64_t>(4, size / 4),
                .updates_per_flood = 0,
                .seeds = 16,
                .floods = has_floods(point) && (point.series.dim == 2 || size > 16),
                .warm_up_steps = 0,
                .updates_per_cluster_pass = 1875};
  std::uint64_t steps_per_flood = 6;
  if (point.series.dim == 2) {
    tuning.updates_per_step =
        std::max<std::uint64_t>(6, static_cast<std::uint64_t>(std::sqrt(point.size)));
    steps_per_flood = 2;
    tuning.seeds = 3;
  } else if (size >= 64) {
    tuning.updates_per_step = size / 8;
    steps_per_flood = 4;
    tuning.seeds = 64;
    tuning.updates_per_cluster_pass = 400;
  }
  tuning.updates_per_flood = steps_per_flood * tuning.updates_per_step;
  tuning.warm_up_steps = 60 * steps_per_flood;
  if (!tuning.floods) tuning.updates_per_cluster_pass = 1000;
  return tuning;
}

// What is left of the noise at fixed coupling is renewed by a few cluster updates, long before the
// energy is. So they and the measurements are far more frequent than the autocorrelation time asks.
Tuning ising_tuning(const Description& point) {
  if (point.series.update != "auto") return ising_sweeps(point);
  const auto size = static_cast<std::uint64_t>(point.size);
  if (point.series.dim == 2) {
    const std::uint64_t step = size < 32 ? 4 : 2;
    return {
        .updates_per_step = step,
        .updates_per_flood = size < 32 ? 3 * step : step,
        .seeds = 3,
        .floods = true,
        .warm_up_steps = size < 32 ? 180 : static_cast<std::uint64_t>(40 + 20 * std::log2(size)),
        .updates_per_cluster_pass = 1024,
        .grows = size >= 384};
  }
  if (size <= 16) {
    return {.updates_per_step = 3,
            .updates_per_flood = 24,
            .seeds = 16,
            .floods = false,
            .warm_up_steps = 480,
            .updates_per_cluster_pass = 1000};
  }
  const bool grows = size >= 64;
  const std::uint64_t cycle = grows ? 12 : (size < 48 ? 48 : 24);
  const std::uint64_t warm_up_updates = grows ? 12 * (100 + size) : (size < 48 ? 1920 : 2880);
  return {.updates_per_step = 3,
          .updates_per_flood = cycle,
          .seeds = grows ? 24U : 48U,
          .floods = true,
          .warm_up_steps = warm_up_updates / 3,
          .updates_per_cluster_pass = 2304,
          .grows = grows};
}

// For `metropolis` and `tempering`.
Tuning blume_capel_sweeps(const Description& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  if (!square && size > 12 && has_floods(point)) {
    const std::uint64_t step = std::max<std::uint64_t>(1, size / 40);
    return {.updates_per_step = step,
            .updates_per_flood = step,
            .seeds = 16,
            .floods = true,
            .warm_up_steps = 200 + 4 * size,
            .updates_per_cluster_pass = 600};
  }
  const std::uint64_t step = std::max<std::uint64_t>(
      2, square ? static_cast<std::uint64_t>(std::sqrt(point.size) / 2) : size / 8);
  return {.updates_per_step = step,
          .updates_per_flood = (square ? 2 : 4) * step,
          .seeds = square ? 3U : 16U,
          .floods = has_floods(point),
          .warm_up_steps = square ? 200U : 400U,
          .updates_per_cluster_pass = 600};
}

// Where zeros are common, exchanges and clusters change the signs well enough.
Tuning blume_capel_tuning(const Description& point) {
  if (point.series.update != "auto") return blume_capel_sweeps(point);
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  const bool grows = size >= (square ? 384 : 80);
  const std::uint64_t step = grows ? 2 : 1;
  return {.updates_per_step = step,
          .updates_per_flood = step,
          .seeds = square ? 3U : (grows ? 20U : 32U),
          .floods = true,
          .warm_up_steps =
              square ? static_cast<std::uint64_t>(200 + 40 * std::log2(size)) : 250 + 6 * size,
          .updates_per_cluster_pass = (square ? 200.0 : 600.0) * static_cast<double>(step),
          .grows = grows,
          .flips = point.hamiltonian.spin.cost < 0.0};
}

// Every sample pays for the warm-up, so it is as short as is safe: at the critical points, the gap
// between the two starts shrinks by a factor of 2 to 3 in each cycle. Frustration makes floods
// useless, and slows the sweeps.
Tuning disordered_tuning(const Description& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  const bool frustrated = point.hamiltonian.disorder.inverted.has_value();
  const std::uint64_t step =
      std::max<std::uint64_t>(4, frustrated ? size * size / 32 : size / (square ? 8 : 2));
  return {.updates_per_step = step,
          .updates_per_flood = (frustrated ? 4 : 2) * step,
          .seeds = square ? 3U : 16U,
          .floods = has_floods(point),
          .warm_up_steps =
              2 * (16 + std::min<std::uint64_t>(size / 4, 32)) * slowing_by_inverted_links(point),
          .updates_per_cluster_pass = 3000};
}

Tuning tuning_of(const Description& point) {
  if (point.hamiltonian.disorder.any()) return disordered_tuning(point);
  return point.hamiltonian.spin.cost ? blume_capel_tuning(point) : ising_tuning(point);
}

// The opening melts an ordered start at once if beta is small.
Mixture mixture_of(const Description& point, const Tuning& tuning) {
  Mixture mixture{{{&signs::kExchanges}}, {}, {{&signs::kFlood, 1, 1, 0}}};
  if (tuning.flips) mixture.update.push_back({&signs::kFlips});
  mixture.warm_up = mixture.update;
  const Turn clusters{tuning.grows ? &signs::kLargestCluster : &signs::kFlood,
                      tuning.updates_per_flood, 1, tuning.seeds};
  if (tuning.floods) mixture.update.push_back(clusters);
  mixture.warm_up.push_back(clusters);
  if (is_cold(point) && point.hamiltonian.disorder.any() && !point.overlap) {
    mixture.warm_up.push_back({&signs::kFlood, 1, 1, 0});
    if (tuning.floods) mixture.update.push_back({&signs::kFlood, tuning.updates_per_step, 1, 0});
  }
  const auto size = static_cast<std::uint64_t>(point.size);
  mixture.updates_per_step =
      std::max(tuning.updates_per_step, tuning.floods ? 0 : size * size / 128);
  mixture.updates_per_warm_up_step = mixture.updates_per_exchange = tuning.updates_per_step;
  mixture.warm_up_steps = tuning.warm_up_steps;
  mixture.steps_per_sparse_pass = static_cast<std::uint64_t>(
      std::ceil(tuning.updates_per_cluster_pass / static_cast<double>(mixture.updates_per_step)));
  if (point.overlap) time_a_glass(point, mixture);
  return mixture;
}

std::vector<Observable> stencil_observables(const Description& point, bool grows) {
  std::vector<Observable> all = point.overlap ? plain_observables(point) : bath_observables(point);
  // With frustration, the winding of clusters does not give RZ. With a crystal field, the bonds
  // alone do not move it in beta.
  if (!point.hamiltonian.disorder.inverted && point.hamiltonian.spin.crystal_field == 0)
    all.insert(all.begin() + 1, observe::winding);
  if (point.overlap) all.push_back(observe::loops);
  if (grows) all.push_back(observe::cluster_signs);
  return all;
}

}  // namespace

Recipe stencil_recipe(const Description& description) {
  Tuning tuning = tuning_of(description);
  tuning.pools = can_pool(description);
  return stencil_recipe(description, tuning);
}

Recipe stencil_recipe(const Description& description, const StencilTuning& tuning) {
  const LaneLayout layout(description.series.dim, description.size);
  const auto& [spin, disorder, cell, field] = description.hamiltonian;
  // A checkpoint holds three copies of the planes.
  const int planes = 1 + (spin.cost || disorder.occupancy ? 1 : 0) +
                     (disorder.inverted ? layout.dim() : 0) + (description.overlap ? 1 : 0);
  const bool pooled = tuning.pools;
  return {
      .kernel = fmt::format("bit-parallel, {} regions per replica{}", layout.regions(),
                            pooled ? ", pooled decisions" : ""),
      // Pools need blocks of their own, and zeros have fewer primaries than in the first layout.
      .layout = pooled ? "pooled" : (spin.cost ? "heat-bath controls" : kFirstLayout),
      .replicas = layout.replicas(),
      .pools = pooled ? layout.replicas_per_column() : 0,
      .bytes = 64.0 * static_cast<double>(layout.words()) *
                   (4 * planes + 1 + layout.dim() + LocalFields::kMostPlanes) +
               (2 + Clusters::kBytesPerSite) * static_cast<double>(layout.volume()) +
               (tuning.grows ? LargeClusters::bytes(layout) : 0),
      .start = planes == 1 ? Start::ordered : start_of(description),
      .mixture = mixture_of(description, tuning),
      .observables = stencil_observables(description, tuning.grows),
      .make_spins =
          [=](const StreamKey& key) { return std::make_unique<Signs>(description, pooled, key); },
      .make_meter = make_sign_meter};
}

Recipe byte_clock_recipe(const Description& description) {
  const LaneLayout layout(description.series.dim, description.size);
  const auto size = static_cast<std::uint64_t>(description.size);
  const Turn flood{&byte_clock::kFlood, 1, 2, layout.dim() == 2 ? 3 : 32};
  Mixture mixture{.update = {{&byte_clock::kHeatBath}},
                  .warm_up = {{&byte_clock::kHeatBath}, flood},
                  .warm_up_steps = 240 + 6 * size,
                  .updates_per_exchange = 1};
  if (has_floods(description)) mixture.update.push_back(flood);
  if (!has_floods(description)) mixture.updates_per_step = 1 + size * size / 64;
  const bool pooled = can_pool(description);
  std::vector<Observable> observables = bath_observables(description);
  observables.push_back(observe::sixfold_order);
  // A checkpoint holds three copies of the bytes, and a flood has six planes of bits.
  return {.kernel = fmt::format("bytes, {} regions per replica{}", layout.regions(),
                                pooled ? ", pooled decisions" : ""),
          .replicas = layout.replicas(),
          .pools = pooled ? layout.replicas_per_column() : 0,
          .bytes = 64.0 * static_cast<double>(layout.words()) * (4 * 8 + 6),
          .start = start_of(description),
          .mixture = mixture,
          .observables = observables,
          .make_spins =
              [=](const StreamKey& key) {
                return std::make_unique<ByteClock>(description, pooled, key);
              },
          .make_meter = make_clock_meter};
}

// Wolff's is measured after a fixed number of clusters. Measuring once enough spins have flipped
// would favour the states that follow large clusters.
Recipe single_replica_recipe(const Description& description) {
  const bool wolff = description.series.update == "wolff";
  const double tau =
      description.series.dim == 2 ? std::log2(description.size) : 2.5 * std::sqrt(description.size);
  return {
      .kernel = "",
      .layout = "single replica",
      .bytes = description.sites() * (2 + Clusters::kBytesPerSite +
                                      (wolff ? Wolff::kBytesPerSite + Clusters::kBytesPerSite : 0)),
      .start = Start::ordered,
      .mixture = {.update = {{wolff ? &single_replica::kWolff : &single_replica::kSwendsenWang}},
                  .warm_up = {{&single_replica::kSwendsenWang}},
                  .updates_per_step = wolff ? 0U : 1U,
                  .warm_up_steps = static_cast<std::uint64_t>(50 + 15 * tau),
                  .steps_per_sparse_pass = wolff ? 2U : 1U},
      .observables = {observe::moments, observe::winding, observe::flips,
                      observe::flips_with_energy},
      .make_spins =
          [description](const StreamKey& key) {
            return std::make_unique<SingleReplica>(description, key);
          },
      .make_meter = make_single_replica_meter};
}

}  // namespace fixscale
