#pragma once

#include <optional>
#include <vector>

#include "fixscale/models/mixed_kernels.hpp"
#include "lane_chain.hpp"
#include "spin_schema.hpp"

namespace fixscale {

/// Lanes whose sites or bonds are of two kinds. The derived class fills `kinds_`.
class MixedChain : public LaneChain {
 public:
  /// `cost` is D if the empty sites move.
  MixedChain(const Point& point, const StreamKey& key, const Mixture& mixture,
             std::optional<double> cost)
      : LaneChain(point, key, mixture),
        acceptance_(point.series.dim, point.beta, cost.value_or(0)),
        probe_(point.series.dim, point.size, point.beta, cost),
        sums_(layout_.replicas()) {}

  void measure(std::size_t channel, std::span<double> table) override {
    if (channel == kClusterChannel) {
      measure_clusters(table, probe_.exchanges);
      return;
    }
    if (channel == kSpinChannel) measure_mixed(layout_, probe_, kinds_, spins_, sums_);
    TableWriter out(table);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      if (channel == kSpinChannel) {
        out.spins(sums_[replica]);
      } else {
        out.controls(sums_[replica]);
      }
      write_own(channel, replica, sums_[replica], out);
    }
  }

 protected:
  /// The primaries that the model adds to a channel.
  virtual void write_own(std::size_t channel, std::size_t replica, const MixedSums& sums,
                         TableWriter& out) const = 0;

  std::uint64_t sweep(std::uint64_t count) override {
    flip_sweeps(layout_, acceptance_, count, updates_, kinds_, spins_);
    return count;
  }
  void draw_bonds() override {
    draw_mixed_bonds(layout_, bond_probability_, kinds_, spins_, updates_, bonds_);
  }
  [[nodiscard]] const Words* occupied() const override {
    return kinds_.occupied.empty() ? nullptr : &kinds_.occupied;
  }
  void save_more(StateWriter& state) const override {
    state.words(kinds_.occupied);
    state.words(kinds_.negative);
  }
  void load_more(StateReader& state) override {
    state.words(kinds_.occupied);
    state.words(kinds_.negative);
  }

  /// Whether this integer of some `Words` belongs to the replicas that start ordered.
  static bool starts_ordered(std::size_t i) { return i % kColumns < kColumns / 2; }

  MixedAcceptance acceptance_;
  Kinds kinds_;

 private:
  MixedProbe probe_;
  std::vector<MixedSums> sums_;
};

}  // namespace fixscale
