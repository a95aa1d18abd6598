#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "fixscale/models/lane_kernels.hpp"
#include "fixscale/models/state.hpp"
#include "ising_chains.hpp"

namespace fixscale {
namespace {

constexpr double kClusterPassInSweeps = 150;

std::uint64_t sweeps_per_measurement(const LaneLayout& layout) {
  return std::max<std::uint64_t>(8, layout.size() * layout.size() / 64);
}

class LaneChain : public Chain {
 public:
  LaneChain(const Point& point, const StreamKey& key)
      : updates_(key, Purpose::update),
        measurements_(key, Purpose::measurement),
        choices_(key, Purpose::choice),
        layout_(point.series.dim, point.size),
        acceptance_(point.beta),
        bond_probability_(-std::expm1(-2 * point.beta)),
        phases_(layout_.size()),
        spins_(layout_.words() * kColumns),
        sums_(layout_.replicas()),
        sites_(layout_.volume()),
        clusters_(Geometry(point.series.dim, point.size), point.beta) {}

  // The chain starts ordered. Dense marks in the first step melt it at once if beta is small.
  void warm_up() override {
    Words marks(spins_.size());
    if (spin_updates_ == 0) {
      draw_uniform(updates_, marks);
    } else {
      mark_seeds(layout_.dim() == 2 ? 2 : 8, marks);
    }
    Words bonds(spins_.size() * static_cast<std::size_t>(layout_.dim()));
    draw_bonds(layout_, bond_probability_, spins_, updates_, bonds);
    flood(layout_, bonds, marks);
    for (std::size_t i = 0; i < spins_.size(); ++i) spins_[i] ^= marks[i];
    update(layout_.size() / 2 + 8);
  }

  void update(std::uint64_t count) override {
    metropolis_sweeps(layout_, acceptance_, count, updates_, spins_);
    spin_updates_ += static_cast<double>(count * layout_.volume() * layout_.replicas());
  }

  void measure(std::size_t channel, std::span<double> table) override {
    if (channel == 0) measure_lanes(layout_, phases_, spins_, sums_);
    for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
      if (channel == 0) {
        write_primaries(sums_[replica], replica, table);
      } else {
        layout_.extract(spins_, replica, sites_);
        write_primaries(clusters_.build(sites_, measurements_), replica, table);
      }
    }
  }

  [[nodiscard]] double spin_updates() const override { return spin_updates_; }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    StateWriter state;
    state.real(spin_updates_);
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    state.words(spins_);
    return state.take();
  }

  void load(std::span<const std::uint64_t> words) override {
    StateReader state(words);
    spin_updates_ = state.real();
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    state.words(spins_);
    state.finish();
  }

 private:
  void mark_seeds(std::size_t count, Words& marks) {
    const std::size_t places = layout_.replicas_per_column();
    for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
      for (std::size_t seed = 0; seed < count; ++seed) {
        const std::size_t word = choices_.below(layout_.words());
        const std::size_t bit = replica % places * layout_.regions() + choices_.below(layout_.regions());
        marks[word * kColumns + replica / places] |= std::uint64_t{1} << bit;
      }
    }
  }

  LaneStreams updates_;
  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  LaneLayout layout_;
  Acceptance acceptance_;
  Probability bond_probability_;
  Phases phases_;
  Words spins_;
  std::vector<SpinSums> sums_;
  Sites sites_;
  Clusters clusters_;
  double spin_updates_ = 0;
};

}  // namespace

Plan plan_lane_chain(const Point& point) {
  const LaneLayout layout(point.series.dim, point.size);
  Plan plan;
  plan.method = fmt::format("bit-parallel Metropolis, {} regions per replica", layout.regions());
  plan.replicas = layout.replicas();
  plan.warm_up_steps = 100 + 2 * layout.size();
  plan.measure_every = sweeps_per_measurement(layout);
  plan.cluster_every = static_cast<std::uint64_t>(
      std::ceil(2 * kClusterPassInSweeps / static_cast<double>(sweeps_per_measurement(layout))));
  plan.bytes = 64.0 * static_cast<double>(layout.words()) * (2 + layout.dim()) +
               (1 + Clusters::kBytesPerSite) * static_cast<double>(layout.volume());
  return plan;
}

std::unique_ptr<Chain> make_lane_chain(const Point& point, const StreamKey& key) {
  return std::make_unique<LaneChain>(point, key);
}

}  // namespace fixscale
