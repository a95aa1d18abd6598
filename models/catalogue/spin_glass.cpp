#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "catalogue/catalogue.hpp"
#include "discrete/disordered.hpp"
#include "discrete/loops.hpp"

namespace fixscale {
namespace {

constexpr double kGlassBeta = 0.9075;  // 1/1.1019

// Exchanges then take 4% of the time at L = 12.
constexpr std::uint64_t kSweepsPerExchange = 12;
// Frustration makes floods useless.
constexpr Mixture kSweepsAlone{.updates_per_step = kSweepsPerExchange,
                               .updates_per_flood = kSweepsPerExchange,
                               .seeds = 0,
                               .floods = false,
                               .warm_up_steps = 0,
                               .updates_per_cluster_pass = 1};

/// M is the overlap of each replica with the next one of its sample.
class GlassChain : public DisorderedChain {
 public:
  GlassChain(const Point& point, const StreamKey& key)
      : DisorderedChain(point, key, kSweepsAlone, Disorder::bonds, 0.5),
        overlaps_{spins_.down},
        energies_(layout_.replicas()),
        loops_(layout_.replicas_per_column()) {}

  void warm_up() override { update(kSweepsPerExchange); }

  void measure(std::size_t channel, std::span<double> table) override {
    TableWriter out(table);
    if (channel == kControlChannel) return write_loops(out);
    for (std::size_t i = 0; i < spins_.down.size(); ++i)
      overlaps_.down[i] = spins_.down[i] ^ spins_.down[i - i % kColumns + (i + 1) % kColumns];
    measure_lanes(layout_, shares_, overlaps_, sums_);
    energies(energies_);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      const SpinSums& overlap = sums_[replica];
      out.spins({energies_[replica], overlap.magnetization, overlap.mode});
      out.put({-overlap.energy});
    }
  }

 private:
  void write_loops(TableWriter& out) {
    if (has_new_samples()) {
      for (std::size_t sample = 0; sample < loops_.size(); ++sample)
        loops_[sample] = count_loops(layout_, spins_.negative, sample);
    }
    for (std::size_t column = 0; column < kColumns; ++column) {
      for (const Loops& loops : loops_) out.put({loops.plaquettes, loops.pairs, loops.lines});
    }
  }

  LaneSpins overlaps_;
  std::vector<double> energies_;
  std::vector<Loops> loops_;
};

Schema glass_schema(int dim) {
  const UniversalityClass known = class_named(dim == 2 ? "no-transition" : "spin-glass-3d");
  Schema schema = spin_schema(known, false);
  add_disorder(schema, Role::coupling, known.cube.u22);
  schema.channels[kSpinChannel].paired = true;
  schema.channels[kSpinChannel].primaries.emplace_back("links");
  schema.quantities.insert(schema.quantities.begin() + 2, {"link_overlap", "links/(dim*V)"});
  schema.channels[kControlChannel].primaries.clear();
  std::erase_if(schema.quantities, [](const Quantity& one) { return one.role == Role::control; });
  for (const char* name : {"plaquettes", "plaquette_pairs", "lines"}) add_control(schema, name);
  return schema;
}

class SpinGlass : public Model {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return {.name = "spin-glass",
            .summary = "the Ising model with quenched bonds +1 and -1 at even odds",
            .dims = {2, 3},
            .updates = {kTempering, "metropolis"},
            .critical_points = {{3, {}, kGlassBeta, "arXiv:1310.2910, second-hand"}},
            .note = "M is the overlap of two replicas. In 2D the glass orders only at T = 0.",
            .first_sizes = {4, 5, 6, 8, 10}};
  }

  // The ladder lengthens the warm-up in multiples of this one, which is a third of what a usual
  // sample of L = 12 needs at T_c. Beyond that size it grows faster than a round trip does.
  [[nodiscard]] Plan plan(const Point& point) const override {
    check_size(point);
    const int dim = point.series.dim;
    const double sweeps =
        dim == 3 ? std::pow(point.size, 5.5) / 110 : 4.0 * point.size * point.size;
    Plan plan = plan_lanes(point, kSweepsAlone, 2 + dim);
    plan.schema = glass_schema(dim);
    plan.schema.critical_beta = known_beta(info(), point.series);
    plan.hottest_beta = 1 / 1.6;
    const double safety = point.series.update == kTempering ? 1 : 32;
    plan.warm_up_steps =
        static_cast<std::uint64_t>(safety * std::max(sweeps / kSweepsPerExchange, 8.0));
    plan.sample_length = std::clamp<std::uint64_t>(2 * plan.warm_up_steps, 32, 128);
    plan.measure_every = 2 * plan.warm_up_steps * kSweepsPerExchange / plan.sample_length;
    plan.cluster_every = 1;
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return std::make_unique<GlassChain>(point, key);
  }
};

}  // namespace

std::shared_ptr<const Model> spin_glass_model() { return std::make_shared<SpinGlass>(); }

}  // namespace fixscale
