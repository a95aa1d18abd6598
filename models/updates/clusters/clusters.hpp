#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "lanes/layouts/lane_layout.hpp"
#include "lanes/layouts/spin_bits.hpp"
#include "lanes/random.hpp"
#include "spins/waves.hpp"

namespace fixscale {

/// All Fortuin-Kasteleyn clusters of one replica, by union-find.
class Clusters {
 public:
  static constexpr double kBytesPerSite = 7;

  Clusters(const Geometry& geometry, double beta);

  /// Draws bonds between equal spins with probability 1 - exp(-2 beta), and labels the clusters.
  /// If `occupied` is given, only the sites set in it take part.
  BondSums build(const Sites& sites, LaneStreams& streams, const Sites* occupied = nullptr);
  /// After a `build` with `occupied`: the conjugate variable of its bonds if the empty sites move.
  double count_half_bonds(LaneStreams& streams);
  /// Gives each cluster of the last `build` a random sign: the Swendsen-Wang update.
  void assign_spins(LaneStreams& streams, Sites& sites);

 private:
  void draw_bonds(const Sites& sites, LaneStreams& streams);
  void keep_bonds_within(const Sites& occupied);
  void join_inside();
  unsigned join_across_boundaries();
  std::pair<std::uint32_t, unsigned> root_and_crossings(std::uint32_t site);

  Geometry geometry_;
  Probability probability_;
  double half_probability_;
  SpinBits spins_;
  std::size_t words_;
  Words bonds_;                          ///< Per axis: the sites bound to their lower neighbour.
  std::vector<std::uint32_t> parent_;    ///< Never above the site itself.
  std::vector<std::uint8_t> crossings_;  ///< Per axis: parity of boundaries passed to the parent.
};

}  // namespace fixscale
