#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "spins/spins.hpp"

namespace fixscale {

/// How much of a move is due.
struct Dose {
  /// Many seeds move all large domains together, so the warm-up also uses single ones to join them.
  [[nodiscard]] std::uint64_t seeds_now() const { return warming && round % 4 == 1 ? 1 : seeds; }
  /// Without seeds, each site is marked with the probability 2^-n, for this n. In the course of the
  /// rounds, clusters of every size are then moved apart from the others.
  [[nodiscard]] int rarity(std::size_t sites) const {
    return 1 + static_cast<int>(round % static_cast<std::uint64_t>(std::bit_width(sites)));
  }

  std::uint64_t times = 1;  ///< Of a sweep.
  std::uint64_t seeds = 0;  ///< Of a cluster move.
  std::uint64_t round = 0;  ///< How often it has been due.
  bool warming = false;
};

/// Keeps the distribution of one chain's spins, and returns how many it has tried or moved.
using Move = std::function<double(const Dose&)>;

struct MoveKind {
  const char* name;
  Traits needs;  ///< A mixture leaves out the moves that its Hamiltonian does not allow.
  Move (*make)(Spins& spins);
};

// Each takes the `Spins` that its namespace is named after.

namespace signs {
extern const MoveKind kFlips;
extern const MoveKind kExchanges;
extern const MoveKind kFlood;
/// Flips the largest of the seeds' clusters, and keeps what it has found for the controls.
extern const MoveKind kLargestCluster;
}  // namespace signs

namespace colours {
/// Each shell of a site accepts the move on its own, which keeps detailed balance.
extern const MoveKind kMetropolis;
extern const MoveKind kExchanges;
/// One of those sweeps, forwards and then backwards. Unlike one sweep, that has detailed balance.
extern const MoveKind kThereAndBack;
/// Slower, but it weighs all of a site's couplings against one another.
extern const MoveKind kHeatBath;
extern const MoveKind kFlood;
}  // namespace colours

namespace byte_clock {
extern const MoveKind kHeatBath;
extern const MoveKind kFlood;
}  // namespace byte_clock

namespace vectors {
/// Beyond this `stiffness` chords are rarely accepted, and Metropolis also tries small turns.
inline constexpr double kStiff = 16;
extern const MoveKind kMetropolis;
extern const MoveKind kExchanges;
extern const MoveKind kChords;
extern const MoveKind kOverrelaxation;
extern const MoveKind kFlood;
/// Ends each update: it takes out the rounding errors.
extern const MoveKind kRounding;
}  // namespace vectors

namespace single_replica {
extern const MoveKind kWolff;
extern const MoveKind kSwendsenWang;
}  // namespace single_replica

namespace plain {
extern const MoveKind kMetropolis;
}  // namespace plain

}  // namespace fixscale
