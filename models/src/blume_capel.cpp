#include <algorithm>
#include <cmath>

#include "built_in.hpp"
#include "mixed_chain.hpp"

namespace fixscale {
namespace {

// The leading correction to scaling vanishes at D = 0.656(20) (Hasenbusch, arXiv:1004.4486). What
// remains there falls off about as L^-2.
constexpr double kImprovedCost = 0.656;
constexpr double kImprovedWithin = 0.02;

Mixture blume_capel_mixture(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  return {.sweeps_per_step = std::max<std::uint64_t>(
              2, square ? static_cast<std::uint64_t>(std::sqrt(point.size) / 2) : size / 8),
          .steps_per_flood = square ? 2U : 4U,
          .seeds = square ? 3U : 16U,
          .floods = point.series.update == "auto",
          .warm_up_floods = 100,
          .sweeps_per_cluster_pass = 600};
}

/// Half of the replicas start ordered and half empty, so that they disagree where a first-order
/// transition holds them back.
class BlumeCapelChain : public MixedChain {
 public:
  BlumeCapelChain(const Point& point, const StreamKey& key)
      : MixedChain(point, key, blume_capel_mixture(point), point.series.parameters.at("D")) {
    for (std::size_t i = 0; i < spins_.size(); ++i)
      kinds_.occupied.push_back(starts_ordered(i) ? ~std::uint64_t{0} : 0);
  }

 private:
  // Exchanges alone would hardly change a sign where zeros are rare.
  std::uint64_t sweep(std::uint64_t count) override {
    for (std::uint64_t n = 0; n < count; ++n) {
      exchange_sweep(layout_, acceptance_, updates_, kinds_, spins_);
      MixedChain::sweep(1);
    }
    return 2 * count;
  }

  void write_own(std::size_t channel, std::size_t /*replica*/, const MixedSums& sums,
                 TableWriter& out) const override {
    const double m = sums.magnetization;
    if (channel == kSpinChannel) {
      out.put({sums.occupied});
    } else {
      out.put({drift_of_moment<2>(m, 1, sums.rise, sums.fall),
               drift_of_moment<4>(m, 1, sums.rise, sums.fall), sums.exchange_energy, sums.filling});
    }
  }
};

class BlumeCapel : public Model {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return {.name = "blume-capel",
            .summary = "spins +1, 0 and -1 with the weight exp(beta sum s s' - D sum s^2)",
            .dims = {2, 3},
            .updates = {"auto", "metropolis"},
            .parameters = {{"D", "the cost of a spin that is not 0", -20, 20}},
            .critical_points = {{3, {{"D", 0.655}}, 0.3877217, "arXiv:1004.4486"}},
            .note = "Clusters alone never change a 0, so there is no pure cluster update."};
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    check_size(point);
    Plan plan = plan_lanes(point, blume_capel_mixture(point), 2);
    Schema& schema = plan.schema = spin_schema(ising_class(point.series.dim));
    schema.channels[kSpinChannel].primaries.emplace_back("s2");
    schema.channels[kClusterChannel] = {
        "cluster", {"half_bonds", "unwound"}, "half_bonds", "beta + log(1 - exp(-beta))", true};
    schema.quantities.insert(schema.quantities.begin() + 2, {"density", "s2/V"});
    for (const char* name : {"exchange_m2", "exchange_m4", "exchange_e", "exchange_s2"})
      add_control(schema, name);
    schema.critical_beta = known_beta(info(), point.series);
    if (std::abs(point.series.parameters.at("D") - kImprovedCost) <= kImprovedWithin)
      schema.omega = 2;
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return std::make_unique<BlumeCapelChain>(point, key);
  }
};

}  // namespace

std::shared_ptr<const Model> blume_capel_model() { return std::make_shared<BlumeCapel>(); }

}  // namespace fixscale
