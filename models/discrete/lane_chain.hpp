#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "clusters/clusters.hpp"
#include "clusters/large_clusters.hpp"
#include "discrete/mean_spins.hpp"
#include "discrete/spin_schema.hpp"
#include "fixscale/chain.hpp"
#include "fixscale/state.hpp"
#include "lanes/tunable.hpp"

namespace fixscale {

/// How sweeps and floods are mixed. bench/mixtures.cpp finds the values at the critical point.
///
/// An update is one sweep of exchanges, if the empty sites move, and one of flips.
struct Mixture {
  std::uint64_t updates_per_step;
  std::uint64_t updates_per_flood;
  std::uint64_t seeds;
  bool floods;  ///< If not, only the warm-up has them.
  std::uint64_t warm_up_steps;
  double updates_per_cluster_pass;  ///< Between two measurements of RZ.
  bool grows = false;               ///< `LargeClusters` take the place of the floods.
  bool flips = true;  ///< If the empty sites move, the sweep of flips may be left out.
};

/// Fills in everything but the schema. A chain keeps `planes` words per site besides its floods'.
Plan plan_lanes(const Point& point, const Mixture& mixture, int planes);

/// Many replicas in the lanes of words, under local sweeps and cluster floods. As it stands it is
/// the Ising model from an ordered start; other models fill further planes of `spins_`.
class LaneChain : public TemperedChain, public Tunable {
 public:
  /// With `cost`, which is D, the empty sites move.
  LaneChain(const Point& point, const StreamKey& key, const Mixture& mixture,
            std::optional<double> cost = std::nullopt);

  void warm_up() override;
  void update(std::uint64_t count) override;
  void measure(std::size_t channel, std::span<double> table) override;
  [[nodiscard]] double spin_updates() const override { return spin_updates_; }
  [[nodiscard]] std::vector<std::uint64_t> save() const override;
  void load(std::span<const std::uint64_t> words) override;
  void energies(std::span<double> of_replicas) override;
  void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) override;
  std::vector<Dial> dials() override;

 protected:
  /// The primaries that a model adds to a channel, after those of `spin_schema`. The Ising model's
  /// are the mode's controls and the products of the flips' drifts with the energy.
  virtual void write_own(std::size_t channel, std::size_t replica, TableWriter& out) const;
  /// For `write_own` in the channel of the controls.
  [[nodiscard]] Rates heat_bath_rates(std::size_t replica) const;
  /// To be called when the spins are set anew.
  void restart() { done_ = 0; }
  /// Whether this integer of some `Words` belongs to the replicas that start ordered.
  static bool starts_ordered(std::size_t i) { return i % kColumns < kColumns / 2; }

  LaneStreams updates_;
  LaneLayout layout_;
  LaneSpins spins_;
  SiteShares shares_;
  std::vector<SpinSums> sums_;           ///< Of the last measurement, by replica.
  std::vector<ExchangeSums> exchanges_;  ///< Likewise; empty unless the empty sites move.

 private:
  /// The mode's controls would not pay there, since most noise is from the samples.
  [[nodiscard]] bool quenched() const {
    return !spins_.negative.empty() || (!spins_.occupied.empty() && exchanges_.empty());
  }
  std::uint64_t sweep(std::uint64_t count);
  void measure_signs(std::span<double> table);
  void measure_clusters(std::span<double> table);
  void advance(std::uint64_t count, bool warming);
  void mark_seeds(std::size_t seeds);
  void flip_marked_clusters();
  void flip_largest_clusters();

  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  Mixture mixture_;
  MeanSpins mean_spins_;
  std::vector<Waves> mean_waves_;
  Acceptance acceptance_;
  double bond_chance_;
  Probability bond_probability_;
  Words bonds_;
  Words marks_;
  Sites sites_;
  Sites occupied_sites_;
  Clusters clusters_;
  std::optional<LargeClusters> large_;
  bool has_clusters_ = false;  ///< Whether what `large_` found belongs to the present spins.
  std::uint64_t done_ = 0;     ///< Updates since the start.
  double spin_updates_ = 0;
};

}  // namespace fixscale
