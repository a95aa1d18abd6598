#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace fixscale {

/// The sum of some spins, then the real and imaginary part of their lowest mode along each axis.
using Waves = std::array<double, 7>;

/// What a cluster update found in one replica.
struct FoundClusters {
  double bonds = 0;
  std::vector<Waves> clusters;  ///< The largest few, with their signs after the flip.
};

/// What is measured on one set of bonds.
struct BondSums {
  double bonds = 0;
  /// The share of directions around which no loop winds an odd number of times.
  double unwound = 0;
};

/// The means of M^2, M^4, M^6, F, F^2 and M^2 F, where F is the squared mode averaged over axes.
struct EvenMoments {
  double m2, m4, m6, f, f2, m2f;
};

/// The moments of a lattice that consists of these parts, averaged over the sign of each part.
EvenMoments average_over_signs(std::span<const Waves> parts, int dim);

}  // namespace fixscale
