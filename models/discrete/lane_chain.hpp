#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "clusters/clusters.hpp"
#include "discrete/spin_schema.hpp"
#include "fixscale/chain.hpp"
#include "fixscale/state.hpp"

namespace fixscale {

/// How sweeps and floods are mixed. The values come from scans of CPU time x variance at the
/// critical point.
struct Mixture {
  std::uint64_t sweeps_per_step;
  std::uint64_t steps_per_flood;
  std::size_t seeds;
  bool floods;  ///< If not, only the warm-up has them.
  std::uint64_t warm_up_floods;
  double sweeps_per_cluster_pass;  ///< Between two measurements of RZ.
};

/// Fills in everything but the schema. A chain keeps `planes` words per site besides its floods'.
Plan plan_lanes(const Point& point, const Mixture& mixture, int planes);

/// Many replicas in the lanes of words, under Metropolis sweeps and cluster floods. As it stands it
/// is the Ising model from an ordered start; other models fill further planes of `spins_`.
class LaneChain : public TemperedChain {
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

 protected:
  /// The primaries that a model adds to a channel, after those of `spin_schema`.
  virtual void write_own(std::size_t /*channel*/, std::size_t /*replica*/,
                         TableWriter& /*out*/) const {}
  /// To be called when the spins are set anew.
  void restart() { sweeps_ = 0; }
  /// Whether this integer of some `Words` belongs to the replicas that start ordered.
  static bool starts_ordered(std::size_t i) { return i % kColumns < kColumns / 2; }

  LaneStreams updates_;
  LaneLayout layout_;
  LaneSpins spins_;
  SiteShares shares_;
  std::vector<SpinSums> sums_;           ///< Of the last measurement, by replica.
  std::vector<ExchangeSums> exchanges_;  ///< Likewise; empty unless the empty sites move.

 private:
  std::uint64_t sweep(std::uint64_t count);
  void measure_clusters(std::span<double> table);
  void advance(std::uint64_t count, bool warming);
  void mark_seeds(std::size_t seeds);
  void flip_marked_clusters();

  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  Mixture mixture_;
  Acceptance acceptance_;
  Probability bond_probability_;
  Words bonds_;
  Words marks_;
  Sites sites_;
  Sites occupied_sites_;
  Clusters clusters_;
  std::uint64_t sweeps_ = 0;  ///< Since the start.
  double spin_updates_ = 0;
};

}  // namespace fixscale
