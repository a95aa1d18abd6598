#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "catalogue/catalogue.hpp"
#include "clusters/site_chain.hpp"
#include "discrete/lane_chain.hpp"
#include "discrete/potts/colour_chain.hpp"
#include "discrete/spin_schema.hpp"

namespace fixscale {
namespace {

// One cycle of sweeps and a flood takes a third to a half of an autocorrelation time, at every
// size. A scalar cluster pass takes the time of some 150 sweeps.
Mixture ising_mixture(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool automatic = has_floods(point.series);
  Mixture mixture{.sweeps_per_step = std::max<std::uint64_t>(4, size / 4),
                  .steps_per_flood = 6,
                  .seeds = 16,
                  .floods = automatic && (point.series.dim == 2 || size > 16),
                  .warm_up_floods = 60,
                  .sweeps_per_cluster_pass = 1875};
  if (point.series.dim == 2) {
    mixture.sweeps_per_step =
        std::max<std::uint64_t>(6, static_cast<std::uint64_t>(std::sqrt(point.size)));
    mixture.steps_per_flood = 2;
    mixture.seeds = 3;
  } else if (size >= 64) {
    mixture.sweeps_per_step = size / 8;
    mixture.steps_per_flood = 4;
    mixture.seeds = 64;
    mixture.sweeps_per_cluster_pass = 400;
  }
  if (!mixture.floods) mixture.sweeps_per_cluster_pass = 1000;
  return mixture;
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

Plan plan_square_or_cubic(const Point& point) {
  check_size(point);
  Plan plan =
      uses_lanes(point) ? plan_lanes(point, ising_mixture(point), 1) : plan_site_chain(point);
  plan.schema = spin_schema(ising_class(point.series.dim));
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
    Plan plan = is_square_or_cubic(point) ? plan_square_or_cubic(point)
                                          : plan_colours(point, kIsingColours);
    plan.schema.critical_beta = known_beta(info(), point.series);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    if (!is_square_or_cubic(point)) return make_colour_chain(point, key, kIsingColours);
    return uses_lanes(point) ? std::make_unique<LaneChain>(point, key, ising_mixture(point))
                             : make_site_chain(point, key);
  }
};

}  // namespace

std::shared_ptr<const Model> ising_model() { return std::make_shared<Ising>(); }

}  // namespace fixscale
