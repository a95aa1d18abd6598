#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lanes/layouts/lane_layout.hpp"
#include "lanes/random.hpp"
#include "spins/single_replica.hpp"

namespace fixscale {

/// The single-cluster update (Wolff 1989), without a branch that depends on spins or bonds.
class Wolff {
 public:
  static constexpr double kBytesPerSite = 4;

  /// Writes into the upper bits of each site which faces of the lattice it lies on.
  Wolff(const Geometry& geometry, double beta, Sites& sites);

  /// Flips the cluster of `seed` and returns its size.
  std::size_t flip_cluster(std::size_t seed, SingleReplica& spins);

 private:
  template <std::size_t kNeighbours>
  std::size_t grow(std::size_t seed, SingleReplica& spins);

  std::size_t dim_;
  Probability probability_;
  std::array<std::array<std::int32_t, 8>, 64> steps_{};  ///< To the neighbours, by faces.
  std::vector<std::uint32_t> queue_;
};

}  // namespace fixscale
