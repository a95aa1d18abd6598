#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "continuous/vector_measure.hpp"
#include "fixscale/chain.hpp"
#include "lanes/tunable.hpp"

namespace fixscale {

/// What an update does. Where spins can be over-relaxed, it also has one sweep of chords.
struct Cycle {
  std::uint64_t overrelaxations;
  std::uint64_t metropolis_sweeps;
  std::uint64_t cycles_per_metropolis;
  std::uint64_t cycles_per_flood;  ///< 0 for none.
  std::uint64_t seeds;
};

/// Half of the replicas start ordered, and half disordered.
class VectorChain : public TemperedChain, public Tunable {
 public:
  VectorChain(VectorSpins spins, const StreamKey& key, const Cycle& cycle);

  void warm_up() override;
  void update(std::uint64_t count) override;
  void measure(std::size_t channel, std::span<double> table) override;
  [[nodiscard]] double spin_updates() const override { return spin_updates_; }
  [[nodiscard]] std::vector<std::uint64_t> save() const override;
  void load(std::span<const std::uint64_t> words) override;
  void energies(std::span<double> of_replicas) override;
  void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) override;
  std::vector<Dial> dials() override;

 private:
  void run(const Cycle& cycle);
  Direction draw_in_cube(float half_width);
  Direction draw_direction();
  Direction draw_mirror();

  FloatStreams updates_{};
  ScalarStream choices_;
  Cycle cycle_;
  VectorSpins spins_;
  NarrowFlood flood_;
  std::vector<Direction> clock_mirrors_;
  std::vector<VectorSums> sums_;  ///< Of the last measurement.
  std::uint64_t cycles_ = 0;
  double spin_updates_ = 0;
};

}  // namespace fixscale
