#pragma once

#include <cstdint>
#include <vector>

#include "fixscale/chain.hpp"
#include "fixscale/models/clusters.hpp"
#include "fixscale/models/lane_kernels.hpp"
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

/// Many replicas in the lanes of words, under Metropolis sweeps and cluster floods.
class LaneChain : public Chain {
 public:
  LaneChain(const Point& point, const StreamKey& key, const Mixture& mixture);

  void warm_up() override;
  void update(std::uint64_t count) override;
  [[nodiscard]] double spin_updates() const override { return spin_updates_; }
  [[nodiscard]] std::vector<std::uint64_t> save() const override;
  void load(std::span<const std::uint64_t> words) override;

 protected:
  /// Returns the attempts per site.
  virtual std::uint64_t sweep(std::uint64_t count) = 0;
  virtual void draw_bonds() = 0;
  /// The sites that have a spin; null for all.
  [[nodiscard]] virtual const Words* occupied() const { return nullptr; }
  virtual void save_more(StateWriter& /*state*/) const {}
  virtual void load_more(StateReader& /*state*/) {}

  /// `moving_holes` counts half-bonds in place of bonds.
  void measure_clusters(std::span<double> table, bool moving_holes = false);
  /// To be called when the spins are set anew.
  void restart();

  LaneStreams updates_;
  LaneLayout layout_;
  Probability bond_probability_;
  Words spins_;
  Words bonds_;

 private:
  void advance(std::uint64_t count, bool warming);
  void mark_seeds(std::size_t seeds);
  void flip_marked_clusters();

  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  Mixture mixture_;
  Words marks_;
  Sites sites_;
  Sites occupied_sites_;
  Clusters clusters_;
  std::uint64_t sweeps_ = 0;  ///< Since the start.
  double spin_updates_ = 0;
};

}  // namespace fixscale
