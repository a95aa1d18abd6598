#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "catalogue/catalogue.hpp"
#include "clusters/site_chain.hpp"
#include "discrete/lane_chain.hpp"
#include "discrete/potts/colour_chain.hpp"
#include "discrete/sign_controls.hpp"
#include "discrete/spin_schema.hpp"

namespace fixscale {
namespace {

// For `metropolis` and `tempering`. One cycle of sweeps and a flood takes a third to a half of an
// autocorrelation time, at every size.
Mixture ising_sweeps(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  Mixture mixture{.updates_per_step = std::max<std::uint64_t>(4, size / 4),
                  .updates_per_flood = 0,
                  .seeds = 16,
                  .floods = has_floods(point.series) && (point.series.dim == 2 || size > 16),
                  .warm_up_steps = 0,
                  .updates_per_cluster_pass = 1875};
  std::uint64_t steps_per_flood = 6;
  if (point.series.dim == 2) {
    mixture.updates_per_step =
        std::max<std::uint64_t>(6, static_cast<std::uint64_t>(std::sqrt(point.size)));
    steps_per_flood = 2;
    mixture.seeds = 3;
  } else if (size >= 64) {
    mixture.updates_per_step = size / 8;
    steps_per_flood = 4;
    mixture.seeds = 64;
    mixture.updates_per_cluster_pass = 400;
  }
  mixture.updates_per_flood = steps_per_flood * mixture.updates_per_step;
  mixture.warm_up_steps = 60 * steps_per_flood;
  if (!mixture.floods) mixture.updates_per_cluster_pass = 1000;
  return mixture;
}

// What is left of the noise at fixed coupling is renewed by a few cluster updates, long before the
// energy is. So they and the measurements are far more frequent than the autocorrelation time asks.
Mixture ising_mixture(const Point& point) {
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
    return {.updates_per_step = 2,
            .updates_per_flood = 24,
            .seeds = 16,
            .floods = false,
            .warm_up_steps = 720,
            .updates_per_cluster_pass = 1000};
  }
  const bool grows = size >= 64;
  const std::uint64_t step = size < 32 ? 2 : 3;
  const std::uint64_t cycle = 12;
  const std::uint64_t warm_up_cycles = grows ? 100 + size : (size < 48 ? 100 : 200);
  return {.updates_per_step = step,
          .updates_per_flood = cycle,
          .seeds = grows ? 24U : 48U,
          .floods = true,
          .warm_up_steps = warm_up_cycles * cycle / step,
          .updates_per_cluster_pass = size < 32 ? 512.0 : 1536.0,
          .grows = grows};
}

bool has_scalar_clusters(const Series& series) {
  return series.update == "wolff" || series.update == "swendsen-wang";
}

/// A large lattice without regions would have too many replicas to be a good choice.
bool uses_lanes(const Point& point) {
  if (point.series.update != "auto") return !has_scalar_clusters(point.series);
  const LaneLayout layout(point.series.dim, point.size);
  return layout.regions() >= 16 || layout.words() <= 1U << 15;
}

Plan plan_square_or_cubic(const Point& point, const Mixture& mixture) {
  check_size(point);
  Plan plan = uses_lanes(point) ? plan_lanes(point, mixture, 1) : plan_site_chain(point);
  plan.schema = spin_schema(ising_class(point.series.dim));
  if (uses_lanes(point)) add_mode_controls(plan.schema);
  add_products_with_energy(plan.schema, "drift");
  if (uses_lanes(point) && mixture.grows) add_sign_controls(plan.schema);
  return plan;
}

/// Those two have kernels of their own. On other lattices the spins are two colours.
bool is_square_or_cubic(const Point& point) {
  const Series& series = point.series;
  if (series.lattice.empty() && series.dim <= 3) return true;
  if (!has_scalar_clusters(series)) return false;
  throw InputError("--update: " + series.update +
                   " needs the square or the cubic lattice; use auto, which has clusters too");
}
constexpr PottsKind kIsingColours{2, 2};

class Ising : public Model {
 public:
  explicit Ising(MixtureRule rule) : mixture_(rule) {}

  [[nodiscard]] ModelInfo info() const override {
    return {.name = "ising",
            .summary = "spins +1 and -1 with the weight exp(beta sum s s')",
            .dims = {2, 3, 4, 5},
            .updates = {"auto", "metropolis", "wolff", "swendsen-wang", kTempering},
            .critical_points = {{2, {}, ising_beta(2), "exact"},
                                {3, {}, ising_beta(3), "arXiv:1806.03558"},
                                {2, {}, 0.2746530722, "exact", "triangular"},
                                {2, {}, 0.6584789485, "exact", "honeycomb"},
                                {2, {}, 0.4665660103, "exact", "kagome"},
                                {3, {}, 0.1573725, "second-hand", "bcc"},
                                {3, {}, 0.102069, "second-hand", "fcc"},
                                {3, {}, 0.3697398, "second-hand", "diamond"},
                                {4, {}, 0.149694, "second-hand"},
                                {5, {}, 0.113915, "second-hand"}},
            .note = "Only the square and the cubic lattice have RZ, wolff and swendsen-wang.",
            .any_lattice = true};
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    Plan plan = is_square_or_cubic(point) ? plan_square_or_cubic(point, mixture_(point))
                                          : plan_colours(point, kIsingColours);
    plan.schema.critical_beta = known_beta(info(), point.series);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    if (!is_square_or_cubic(point)) return make_colour_chain(point, key, kIsingColours);
    return uses_lanes(point) ? std::make_unique<LaneChain>(point, key, mixture_(point))
                             : make_site_chain(point, key);
  }

 private:
  MixtureRule mixture_;
};

}  // namespace

std::shared_ptr<const Model> ising_model(MixtureRule rule) { return std::make_shared<Ising>(rule); }
std::shared_ptr<const Model> ising_model() { return ising_model(ising_mixture); }

}  // namespace fixscale
