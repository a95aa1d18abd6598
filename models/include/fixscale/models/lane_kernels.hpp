#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fixscale/models/lane_layout.hpp"
#include "fixscale/models/random.hpp"
#include "fixscale/models/spin_sums.hpp"

// The bit-parallel kernels of the Ising model. A set bit is a spin -1.

namespace fixscale {

/// The probabilities of accepting a flip that raises the energy by 4, 8 and 12.
struct Acceptance {
  explicit Acceptance(double beta);

  std::array<Probability, 3> of_step;
};

/// Metropolis sweeps in word order. Each attempt is skipped with probability 1/512: without
/// that, ordered sweeps run through some states in a closed cycle and are not ergodic.
void metropolis_sweeps(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                       LaneStreams& streams, Words& spins);

/// Draws Fortuin-Kasteleyn bonds. Word i + a * words() joins site i to its lower neighbour along a.
void draw_bonds(const LaneLayout& layout, const Probability& probability, const Words& spins,
                LaneStreams& streams, Words& bonds);

/// Spreads the marks over the whole of every cluster that holds one. Returns the passes it took.
std::size_t flood(const LaneLayout& layout, const Words& bonds, Words& marks);

/// Returns the number of flipped spins.
std::size_t flip_marked(const LaneLayout& layout, const Words& marks, Words& spins);

/// One entry of `sums` per replica.
void measure_lanes(const LaneLayout& layout, const Probe& probe, const Words& spins,
                   std::span<SpinSums> sums);

}  // namespace fixscale
