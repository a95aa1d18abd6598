#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lanes/random.hpp"
#include "lattice/lane_layout.hpp"
#include "lattice/site_lattice.hpp"

namespace fixscale {

class StateReader;
class StateWriter;

/// The single-cluster update (Wolff 1989), without a branch that depends on spins or bonds.
class Wolff {
 public:
  static constexpr double kBytesPerSite = 4;

  /// Writes into the upper bits of each site which faces of the lattice it lies on.
  Wolff(const Geometry& geometry, double beta, Sites& sites);

  /// Flips the cluster of `seed` and returns its size.
  std::size_t flip_cluster(std::size_t seed, LaneStreams& streams, Sites& sites);

  void save(StateWriter& state) const;
  void load(StateReader& state);

 private:
  template <std::size_t kNeighbours>
  std::size_t grow(std::size_t seed, LaneStreams& streams, std::uint8_t* sites);

  std::size_t dim_;
  Probability probability_;
  std::array<std::array<std::int32_t, 8>, 64> steps_{};  ///< To the neighbours, by faces.
  std::vector<std::uint32_t> queue_;
  Words bonds_;        ///< Drawn ahead in bulk; a site takes one byte.
  std::size_t taken_;  ///< Bytes of `bonds_`.
};

}  // namespace fixscale
