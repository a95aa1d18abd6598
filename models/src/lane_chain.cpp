#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "fixscale/models/lane_kernels.hpp"
#include "fixscale/models/state.hpp"
#include "ising_chains.hpp"

namespace fixscale {
namespace {

// The time of one scalar cluster pass, and the share of a run that such passes get.
constexpr double kClusterPassInSweeps = 150;
constexpr double kClusterShareWithFloods = 0.04;
constexpr double kClusterShareWithout = 0.15;
// One cycle of sweeps and a flood takes about half an autocorrelation time, at every size.
constexpr std::uint64_t kWarmUpCycles = 60;

/// The mixture of sweeps and floods, from scans of CPU time x variance at the critical point.
struct Mixture {
  std::uint64_t sweeps_per_step;
  std::uint64_t steps_per_flood;
  std::size_t seeds;
};

Mixture mixture_for(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  if (point.series.dim == 2) {
    return {std::max<std::uint64_t>(6, static_cast<std::uint64_t>(std::sqrt(point.size))), 2, 3};
  }
  return {std::max<std::uint64_t>(4, size / 4), 6, 16};
}

bool has_floods(const Point& point) { return point.series.update == "auto"; }

class LaneChain : public Chain {
 public:
  LaneChain(const Point& point, const StreamKey& key)
      : updates_(key, Purpose::update),
        measurements_(key, Purpose::measurement),
        choices_(key, Purpose::choice),
        layout_(point.series.dim, point.size),
        acceptance_(point.beta),
        bond_probability_(-std::expm1(-2 * point.beta)),
        probe_(point.series.dim, point.size, point.beta),
        mixture_(mixture_for(point)),
        floods_(has_floods(point)),
        spins_(layout_.words() * kColumns),
        marks_(spins_.size()),
        bonds_(spins_.size() * static_cast<std::size_t>(layout_.dim())),
        sums_(layout_.replicas()),
        bond_sums_(layout_.replicas()),
        sites_(layout_.volume()),
        clusters_(Geometry(point.series.dim, point.size), point.beta) {}

  // The chain starts ordered. Dense marks in the first step melt it at once if beta is small.
  void warm_up() override {
    if (spin_updates_ == 0) {
      draw_uniform(updates_, marks_);
      flip_marked_clusters();
    }
    sweep_and_flood(mixture_.sweeps_per_step);
  }

  void update(std::uint64_t count) override {
    if (floods_) {
      sweep_and_flood(count);
    } else {
      sweep(count);
    }
  }

  void measure(std::size_t channel, std::span<double> table) override {
    if (channel == kSpinChannel) {
      measure_lanes(layout_, probe_, spins_, sums_);
      write_spins(sums_, table);
    } else if (channel == kControlChannel) {
      write_controls(sums_, table);
    } else {
      for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
        layout_.extract(spins_, replica, sites_);
        bond_sums_[replica] = clusters_.build(sites_, measurements_);
      }
      write_clusters(bond_sums_, table);
    }
  }

  [[nodiscard]] double spin_updates() const override { return spin_updates_; }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    StateWriter state;
    state.real(spin_updates_);
    state.integer(sweeps_since_flood_);
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    state.words(spins_);
    return state.take();
  }

  void load(std::span<const std::uint64_t> words) override {
    StateReader state(words);
    spin_updates_ = state.real();
    sweeps_since_flood_ = state.integer();
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    state.words(spins_);
    state.finish();
  }

 private:
  void sweep(std::uint64_t count) {
    metropolis_sweeps(layout_, acceptance_, count, updates_, spins_);
    spin_updates_ += static_cast<double>(count * layout_.volume() * layout_.replicas());
  }

  void sweep_and_flood(std::uint64_t count) {
    const std::uint64_t cycle = mixture_.sweeps_per_step * mixture_.steps_per_flood;
    while (count > 0) {
      const std::uint64_t sweeps = std::min(count, cycle - sweeps_since_flood_);
      sweep(sweeps);
      count -= sweeps;
      sweeps_since_flood_ = (sweeps_since_flood_ + sweeps) % cycle;
      if (sweeps_since_flood_ == 0) {
        mark_seeds();
        flip_marked_clusters();
      }
    }
  }

  // Given the bonds, all signs of the clusters are equally likely. Flipping any clusters that are
  // chosen without a look at the spins therefore keeps the distribution.
  void flip_marked_clusters() {
    draw_bonds(layout_, bond_probability_, spins_, updates_, bonds_);
    flood(layout_, bonds_, marks_);
    spin_updates_ += static_cast<double>(flip_marked(layout_, marks_, spins_));
  }

  void mark_seeds() {
    std::ranges::fill(marks_, 0);
    const std::size_t places = layout_.replicas_per_column();
    for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
      for (std::size_t seed = 0; seed < mixture_.seeds; ++seed) {
        const std::size_t word = choices_.below(layout_.words());
        const std::size_t bit =
            replica % places * layout_.regions() + choices_.below(layout_.regions());
        marks_[word * kColumns + replica / places] |= std::uint64_t{1} << bit;
      }
    }
  }

  LaneStreams updates_;
  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  LaneLayout layout_;
  Acceptance acceptance_;
  Probability bond_probability_;
  Probe probe_;
  Mixture mixture_;
  bool floods_;
  Words spins_;
  Words marks_;
  Words bonds_;
  std::vector<SpinSums> sums_;
  std::vector<BondSums> bond_sums_;
  Sites sites_;
  Clusters clusters_;
  std::uint64_t sweeps_since_flood_ = 0;
  double spin_updates_ = 0;
};

}  // namespace

bool packs_well(const Point& point) {
  const LaneLayout layout(point.series.dim, point.size);
  return layout.regions() >= 16 || layout.words() <= 1U << 15;
}

Plan plan_lane_chain(const Point& point) {
  const LaneLayout layout(point.series.dim, point.size);
  const Mixture mixture = mixture_for(point);
  Plan plan;
  plan.method = fmt::format("bit-parallel Metropolis, {} regions per replica", layout.regions());
  plan.replicas = layout.replicas();
  plan.warm_up_steps = kWarmUpCycles * mixture.steps_per_flood;
  plan.measure_every = mixture.sweeps_per_step;
  if (has_floods(point)) {
    plan.method += fmt::format(", a flood from {} seeds every {} sweeps", mixture.seeds,
                               mixture.sweeps_per_step * mixture.steps_per_flood);
  } else {
    plan.measure_every = std::max(plan.measure_every, layout.size() * layout.size() / 128);
  }
  // With its flood and its measurement, a step takes about twice its sweeps.
  const double step = static_cast<double>(plan.measure_every) * (has_floods(point) ? 2 : 1);
  const double share = has_floods(point) ? kClusterShareWithFloods : kClusterShareWithout;
  plan.cluster_every = static_cast<std::uint64_t>(std::ceil(kClusterPassInSweeps / share / step));
  plan.bytes = 64.0 * static_cast<double>(layout.words()) * (5 + layout.dim()) +
               (1 + Clusters::kBytesPerSite) * static_cast<double>(layout.volume());
  return plan;
}

std::unique_ptr<Chain> make_lane_chain(const Point& point, const StreamKey& key) {
  return std::make_unique<LaneChain>(point, key);
}

}  // namespace fixscale
