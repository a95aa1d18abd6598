#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace fixscale {

/// The sum of some spins, then the real and imaginary part of their lowest mode along each axis.
using Waves = std::array<double, 7>;

/// The means of M^2, M^4, M^6, F, F^2 and M^2 F, where F is the squared mode averaged over axes.
using EvenMoments = std::array<double, 6>;

/// The moments of a lattice that consists of these parts, averaged over the sign of each part.
EvenMoments average_over_signs(std::span<const Waves> parts, int dim);

}  // namespace fixscale
