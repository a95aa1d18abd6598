#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "catalogue/catalogue.hpp"
#include "discrete/lane_chain.hpp"
#include "discrete/sign_controls.hpp"

namespace fixscale {
namespace {

// For `metropolis` and `tempering`.
Mixture blume_capel_sweeps(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  if (!square && size > 12 && has_floods(point.series)) {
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
          .floods = has_floods(point.series),
          .warm_up_steps = square ? 200U : 400U,
          .updates_per_cluster_pass = 600};
}

// Where zeros are common, exchanges and clusters change the signs well enough.
Mixture blume_capel_mixture(const Point& point) {
  if (point.series.update != "auto") return blume_capel_sweeps(point);
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  const bool grows = size >= (square ? 384 : 48);
  const std::uint64_t step = grows ? 2 : 1;
  return {.updates_per_step = step,
          .updates_per_flood = step,
          .seeds = square ? 3U : (grows ? 20U : 32U),
          .floods = true,
          .warm_up_steps =
              square ? static_cast<std::uint64_t>(200 + 40 * std::log2(size)) : 250 + 6 * size,
          .updates_per_cluster_pass = 200.0 * static_cast<double>(step),
          .grows = grows,
          .flips = point.series.parameters.at("D") < 0};
}

/// Half of the replicas start ordered and half empty, so that they disagree where a first-order
/// transition holds them back.
class BlumeCapelChain : public LaneChain {
 public:
  BlumeCapelChain(const Point& point, const StreamKey& key, const Mixture& mixture)
      : LaneChain(point, key, mixture, point.series.parameters.at("D")) {
    for (std::size_t i = 0; i < spins_.down.size(); ++i)
      spins_.occupied.push_back(starts_ordered(i) ? ~std::uint64_t{0} : 0);
  }

 private:
  void write_own(std::size_t channel, std::size_t replica, TableWriter& out) const override {
    const ExchangeSums& sums = exchanges_[replica];
    const double m = sums_[replica].magnetization;
    if (channel == kSpinChannel) {
      out.put({sums.occupied});
    } else {
      out.put({drift_of_moment<2>(m, 1, sums.rise, sums.fall),
               drift_of_moment<4>(m, 1, sums.rise, sums.fall), sums.energy_rate, sums.filling});
      out.mode_controls(sums_[replica], heat_bath_rates(replica));
      out.products_with_energy(sums_[replica], {1, sums.rise, sums.fall, sums.energy_rate,
                                                sums.energy_rise, sums.energy_spread});
      out.products_with_energy(sums_[replica], flips_of(sums_[replica]));
    }
  }
};

class BlumeCapel : public Model {
 public:
  explicit BlumeCapel(MixtureRule rule) : mixture_(rule) {}

  [[nodiscard]] ModelInfo info() const override {
    return {.name = "blume-capel",
            .summary = "spins +1, 0 and -1 with the weight exp(beta sum s s' - D sum s^2)",
            .dims = {2, 3},
            .updates = {"auto", "metropolis", kTempering},
            .parameters = {{"D", "the cost of a spin that is not 0", -20, 20}},
            .critical_points = {{3, {{"D", 0.655}}, 0.3877217, "arXiv:1004.4486"}},
            .note = "Clusters alone never change a 0, so there is no pure cluster update.",
            // Their leading corrections have opposite signs. The second beta is from runs of this
            // program.
            .calibrations = {{{"ising", 3, {}, "auto"}, ising_beta(3)},
                             {{"blume-capel", 3, {{"D", 1.15}}, "auto"}, 0.4756}}};
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    check_size(point);
    Plan plan = plan_lanes(point, mixture_(point), 2);
    Schema& schema = plan.schema = spin_schema(ising_class(point.series.dim));
    schema.channels[kSpinChannel].primaries.emplace_back("s2");
    schema.channels[kClusterChannel] = {
        "cluster", {"half_bonds", "unwound"}, "half_bonds", "beta + log(1 - exp(-beta))", true};
    schema.quantities.insert(schema.quantities.begin() + 2, {"density", "s2/V"});
    for (const char* name : {"exchange_m2", "exchange_m4", "exchange_e", "exchange_s2"})
      add_control(schema, name);
    add_mode_controls(schema);
    add_products_with_energy(schema, "exchange");
    add_products_with_energy(schema, "drift");
    if (mixture_(point).grows) add_sign_controls(schema);
    // A point with few blocks uses only the first controls, and those of the flips gain least.
    std::ranges::stable_partition(schema.quantities, [](const Quantity& quantity) {
      return !quantity.name.starts_with("control_drift");
    });
    schema.critical_beta = known_beta(info(), point.series);

    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return std::make_unique<BlumeCapelChain>(point, key, mixture_(point));
  }

 private:
  MixtureRule mixture_;
};

}  // namespace

std::shared_ptr<const Model> blume_capel_model(MixtureRule rule) {
  return std::make_shared<BlumeCapel>(rule);
}
std::shared_ptr<const Model> blume_capel_model() { return blume_capel_model(blume_capel_mixture); }

}  // namespace fixscale
