#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lanes/row_flood.hpp"
#include "lattice/lane_layout.hpp"

// Bit-parallel Potts spins on any lattice. A spin is one of q colours, and a word holds one binary
// digit of 512 of them. Ising spins are the case of two colours.

namespace fixscale {

inline constexpr std::size_t kMostColours = 16;

struct PottsKind {
  std::size_t colours = 2;
  /// A link has the energy -|J| if it is satisfied, and this times |J| more if not. That is 1 for
  /// the Potts model, and 2 for the Ising model. Only two colours can have J < 0.
  double gap = 1;

  [[nodiscard]] std::size_t digits() const { return colours <= 2 ? 1 : (colours <= 4 ? 2 : 4); }
};

/// Neighbours of one kind of site that have the same |J|.
///
/// For a move from one colour to another, their level counts the links that are not satisfied
/// before it, and with more than two colours also those that are satisfied after it.
struct Shell {
  std::size_t first = 0;
  std::size_t count = 0;
  std::vector<double> costs;            ///< The change of the energy, by level.
  std::vector<Probability> acceptance;  ///< Likewise, with some to spare.
};

/// With at most `most` neighbours in each.
std::vector<Shell> shells_of(const RowLattice& lattice, std::size_t kind, const PottsKind& potts,
                             double beta, std::size_t most);

/// For each digit and old colour: all ones if the new colour has that digit.
using Permutation = std::array<std::array<std::uint64_t, kMostColours>, 4>;

/// All replicas of a chain. Replica r is number r % places() in column r / places().
struct Colours {
  Colours(RowLattice rows, PottsKind kind, double beta);

  [[nodiscard]] std::size_t places() const { return 64 / lattice.regions(); }
  /// Colour c becomes (shift + c) mod q, or with `reflected` (shift - c) mod q.
  [[nodiscard]] Permutation permutation(std::size_t shift, bool reflected) const;

  RowLattice lattice;
  PottsKind potts;
  Words digits;                                 ///< Those of a site follow one another.
  std::vector<std::vector<Shell>> shells;       ///< By kind of site, for sweeps.
  std::vector<Probability> bond_probabilities;  ///< By link.
  std::vector<Permutation> reflections;
};

/// Site after site proposes the next of these reflections.
using ReflectionChoices = std::array<std::uint8_t, 61>;

/// One Metropolis sweep. Each shell of a site accepts the move on its own, which keeps detailed
/// balance with any number of couplings.
void sweep_colours(Colours& colours, const ReflectionChoices& choices, LaneStreams& streams);
/// Fortuin-Kasteleyn bonds on the satisfied links.
void draw_bonds(const Colours& colours, LaneStreams& streams, WideFlood& flood);
/// Returns the number of marked spins.
std::size_t permute_marked(Colours& colours, const Permutation& permutation, WideFlood& flood);

}  // namespace fixscale
