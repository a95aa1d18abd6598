#include <algorithm>
#include <cmath>

#include "built_in.hpp"
#include "lane_chain.hpp"
#include "site_chain.hpp"
#include "spin_schema.hpp"

namespace fixscale {
namespace {

// One cycle of sweeps and a flood takes a third to a half of an autocorrelation time, at every
// size. A scalar cluster pass takes the time of some 150 sweeps.
Mixture ising_mixture(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool automatic = point.series.update == "auto";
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

/// The chain starts ordered.
class IsingLanes : public LaneChain {
 public:
  IsingLanes(const Point& point, const StreamKey& key)
      : LaneChain(point, key, ising_mixture(point)),
        acceptance_(point.beta),
        probe_(point.series.dim, point.size, point.beta),
        sums_(layout_.replicas()) {}

  void measure(std::size_t channel, std::span<double> table) override {
    TableWriter out(table);
    if (channel == kSpinChannel) {
      measure_lanes(layout_, probe_, spins_, sums_);
      for (const SpinSums& sums : sums_) out.spins(sums);
    } else if (channel == kControlChannel) {
      for (const SpinSums& sums : sums_) out.controls(sums);
    } else {
      measure_clusters(table);
    }
  }

 private:
  std::uint64_t sweep(std::uint64_t count) override {
    metropolis_sweeps(layout_, acceptance_, count, updates_, spins_);
    return count;
  }
  void draw_bonds() override {
    fixscale::draw_bonds(layout_, bond_probability_, spins_, updates_, bonds_);
  }

  Acceptance acceptance_;
  Probe probe_;
  std::vector<SpinSums> sums_;
};

/// A large lattice without regions would have too many replicas to be a good choice.
bool uses_lanes(const Point& point) {
  if (point.series.update != "auto") return point.series.update == "metropolis";
  const LaneLayout layout(point.series.dim, point.size);
  return layout.regions() >= 16 || layout.words() <= 1U << 15;
}

class Ising : public Model {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return {.name = "ising",
            .summary = "spins +1 and -1 with the weight exp(beta sum s s')",
            .dims = {2, 3},
            .updates = {"auto", "metropolis", "wolff", "swendsen-wang"},
            .critical_points = {{2, {}, ising_beta(2), "exact"},
                                {3, {}, ising_beta(3), "arXiv:1806.03558"}}};
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    check_size(point);
    Plan plan =
        uses_lanes(point) ? plan_lanes(point, ising_mixture(point), 1) : plan_site_chain(point);
    plan.schema = spin_schema(ising_class(point.series.dim));
    plan.schema.critical_beta = known_beta(info(), point.series);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return uses_lanes(point) ? std::make_unique<IsingLanes>(point, key)
                             : make_site_chain(point, key);
  }
};

}  // namespace

std::shared_ptr<const Model> ising_model() { return std::make_shared<Ising>(); }

}  // namespace fixscale
