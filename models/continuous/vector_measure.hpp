#pragma once

#include <vector>

#include "continuous/vector_spins.hpp"
#include "discrete/spin_schema.hpp"

namespace fixscale {

/// What is measured on one replica.
struct VectorSums {
  SpinSums spins;  ///< The magnetisation is its length.
  /// Under Langevin's equation, or for a clock under Metropolis turns by one state.
  Drift drift;
  double drift_of_length = 0;  ///< Of the sum of s^2, where that is free.
};

std::vector<VectorSums> measure_vectors(const VectorSpins& spins);

/// For two components. The helicity modulus is <stiffness> - beta <current2>.
struct TwistSums {
  double energy = 0;
  double stiffness =
      0;  ///< The sum over links of J d^2 s.s', where d is the link's length along the twist.
  double current2 = 0;  ///< The square of the sum of J d s x s'.
};

/// Averaged over the directions of the twist, and divided by the lattice's Cartesian volume.
std::vector<TwistSums> measure_twist(const VectorSpins& spins);

}  // namespace fixscale
