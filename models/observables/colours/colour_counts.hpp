#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "spins/colours.hpp"

namespace fixscale {

/// What the kernels sum over the sites of each sublattice, for each replica.
///
/// The controls are about two of the colours, which count as +1 and -1, and about 0 if spins can
/// be.
class ColourCounts {
 public:
  enum State : std::uint8_t { kUp, kDown, kZero };
  /// What a site in one state adds, in units of 1/beta. Of the move to the first other state, and
  /// of that to the second: the rate w, w dE and w dE^2. Then, for a heat bath of three states, the
  /// mean square of the change and the mean dE.
  enum Share : std::uint8_t {
    kFirstMove = 0,
    kSecondMove = 3,
    kBathJumps = 6,
    kBathEnergy,
    kShares
  };
  enum Depth : std::uint8_t { kEnergyAlone, kOrder, kMoves, kMeans };

  /// Keeps a reference to the spins. `of_kinds` has the sublattice of each kind of site.
  ColourCounts(const Colours& spins, std::vector<std::size_t> of_kinds);

  /// Sums everything up to `wanted` anew.
  void count(Depth wanted, std::array<std::size_t, 2> colours_of_controls);

  /// Of the links alone.
  double* energy() { return sums_.data(); }
  /// Part 0 is the number of sites, and the others are the real and imaginary part of their longest
  /// wave along each axis. The colour q stands for the spins' means, each given its neighbours.
  double* wave(std::size_t sublattice, std::size_t colour, std::size_t part) {
    return at(sublattice, colour * parts() + part);
  }
  double* share(std::size_t sublattice, std::size_t state, std::size_t which) {
    return at(sublattice, (colours.spin.states + 1) * parts() + state * shares() + which);
  }
  /// From one sum to the next. It is no power of two, at which they would share the cache's sets.
  [[nodiscard]] std::size_t stride() const { return colours.replicas() + 8; }
  [[nodiscard]] std::size_t parts() const { return 1 + 2 * colours.lattice.cell().dim(); }
  [[nodiscard]] std::size_t states() const { return colours.spin.cost ? 3 : 2; }
  [[nodiscard]] std::size_t shares() const { return colours.spin.cost ? kShares : kSecondMove; }

  const Colours& colours;
  const std::vector<std::size_t> sublattices;
  Depth depth = kEnergyAlone;
  std::array<std::size_t, 2> pair{0, 1};
  /// By axis: the words of one kind of site, counted without ghosts, layer after layer.
  std::vector<std::vector<std::uint32_t>> layers;
  Words records;  ///< Work space.

 private:
  double* at(std::size_t sublattice, std::size_t sum) {
    return &sums_[(1 + sublattice * each_ + sum) * stride()];
  }
  void complete_first_colour();

  std::size_t each_;
  std::vector<double> sums_;
};

}  // namespace fixscale
