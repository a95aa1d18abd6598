#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fixscale/models/lane_layout.hpp"
#include "fixscale/models/spin_sums.hpp"

// The bit-parallel kernels of lattices whose sites or bonds are of two kinds. The field h at a
// site is the sum of J s over its neighbours, and lies between -2 dim and 2 dim.

namespace fixscale {

/// Exactly one of the two is empty.
struct Kinds {
  Words occupied;  ///< The sites whose spin is not 0. At the others, the spin's bit is clear.
  Words negative;  ///< The bonds with J = -1, laid out as in `draw_bonds`.
};

/// The Metropolis probabilities of both moves. `cost` is D in the weight exp(-D s^2).
struct MixedAcceptance {
  MixedAcceptance(int dim, double beta, double cost);

  std::vector<Probability> of_flip;       ///< For s h = 1, 2, ...
  std::vector<Probability> of_even_flip;  ///< For s h = 2, 4, ...
  /// By 2 dim - s h, for the less likely of 0 -> s and s -> 0.
  std::vector<Probability> of_exchange;
  /// Likewise; all ones where the less likely is s -> 0.
  std::vector<std::uint64_t> favours_spin;
};

/// Sweeps that try s -> -s. They skip attempts as `metropolis_sweeps` does.
void flip_sweeps(const LaneLayout& layout, const MixedAcceptance& acceptance, std::uint64_t sweeps,
                 LaneStreams& streams, const Kinds& kinds, Words& spins);

/// One sweep that tries s -> 0, and 0 -> s with a random sign.
void exchange_sweep(const LaneLayout& layout, const MixedAcceptance& acceptance,
                    LaneStreams& streams, Kinds& kinds, Words& spins);

/// Like `draw_bonds`, on the links with J s s' = 1.
void draw_mixed_bonds(const LaneLayout& layout, const Probability& probability, const Kinds& kinds,
                      const Words& spins, LaneStreams& streams, Words& bonds);

/// With the heat-bath rate w of each single move between 0 and +-1:
struct MixedSums : SpinSums {
  double occupied = 0;
  double rise = 0;             ///< The sum of w over the moves that raise M.
  double fall = 0;             ///< The same over those that lower it.
  double exchange_energy = 0;  ///< The sum of w dE.
  double filling = 0;          ///< The sum of w times the change of s^2.
};

/// What a site adds to the sums, by its spin and its field.
struct MixedProbe {
  enum State : std::uint8_t { kUp, kDown, kEmpty };
  /// Indexed by 2 dim - h.
  using Shares = std::array<MixedSums, 13>;

  /// Without `cost` the empty sites stay empty.
  MixedProbe(int dim, int size, double beta, std::optional<double> cost);

  Probe waves;
  bool exchanges;
  std::array<Shares, 3> shares{};
};

/// One entry of `sums` per replica.
void measure_mixed(const LaneLayout& layout, const MixedProbe& probe, const Kinds& kinds,
                   const Words& spins, std::span<MixedSums> sums);

}  // namespace fixscale
