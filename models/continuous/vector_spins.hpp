#pragma once

#include <array>
#include <bit>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "lanes/row_flood.hpp"

// Spins of N components in single precision, with 16 lanes to a word on every machine. The kernels
// use only operations that IEEE 754 rounds exactly, so every vector target gives the same chain.
//
// All lanes share the mirrors and shifts that are proposed, and accept them with random numbers of
// their own. Given the proposals each replica keeps its distribution, so they stay uncorrelated.

namespace fixscale {

inline constexpr std::size_t kFloatLanes = 16;
inline constexpr std::size_t kMostComponents = 8;

using FloatWords = std::vector<float, boost::alignment::aligned_allocator<float, 64>>;
using Direction = std::array<float, kMostComponents>;

struct VectorKind {
  std::size_t components = 2;
  /// The length is free, with the weight exp(-s^2 - lambda (s^2 - 1)^2). Without it, it is 1.
  std::optional<double> lambda = std::nullopt;
  std::size_t states = 0;  ///< Of a clock, which has two components; else 0.

  /// Whether a spin can be turned about its local field, which keeps the energy.
  [[nodiscard]] bool can_overrelax() const { return components > 1 && states == 0; }
};

/// All replicas of a chain.
struct VectorSpins {
  [[nodiscard]] std::size_t replicas() const {
    return kFloatLanes >> std::countr_zero(lattice.regions());
  }
  [[nodiscard]] std::size_t index(std::size_t word, std::size_t component = 0) const {
    return (word * kind.components + component) * kFloatLanes;
  }

  RowLattice lattice;
  VectorKind kind;
  double beta;
  FloatWords values = {};
  std::vector<Direction> states = {};  ///< Of a clock.
};

/// One xoshiro128++ generator for each lane.
struct FloatStreams {
  alignas(64) std::array<std::uint32_t, 4 * kFloatLanes> state;
};

/// Site after site takes the next entry.
struct Proposals {
  static constexpr std::size_t kCount = 31;
  std::array<Direction, kCount> mirrors;  ///< Their unit normals.
  std::array<Direction, kCount>
      shifts;  ///< Only where the length is free. Each lane draws its sign.
};

/// Reflects every spin about its local field.
void overrelax(VectorSpins& spins);
/// Tries to turn every spin so that a high energy becomes a low one and vice versa, and likewise to
/// change its length if that is free. It needs `can_overrelax`.
void chord_sweep(VectorSpins& spins, FloatStreams& streams);
/// A Metropolis reflection and, if the length is free, a shift.
void metropolis_sweep(VectorSpins& spins, const Proposals& proposals, FloatStreams& streams);
/// The bonds of the Ising spins that are embedded along the mirror's normal (Wolff 1989).
void draw_bonds(const VectorSpins& spins, const Direction& mirror, FloatStreams& streams,
                NarrowFlood& flood);
/// Returns the number of reflected spins.
std::size_t reflect_marked(VectorSpins& spins, const Direction& mirror, NarrowFlood& flood);
/// Takes out the rounding errors: a spin gets the length 1, or a clock's exact state. Renews the
/// ghosts.
void tidy(VectorSpins& spins);

}  // namespace fixscale
