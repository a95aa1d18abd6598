#pragma once

#include <array>
#include <optional>
#include <span>

#include "observables/signs/measure.hpp"

namespace fixscale {

/// The longest waves of the spins' means, each given its neighbours. A heat bath pulls the spins'
/// own waves towards these.
class MeanSpins {
 public:
  /// In words per site.
  static constexpr int kMostPlanes = 6;

  /// `cost` is D if the empty sites move; otherwise there must be none.
  MeanSpins(double beta, std::optional<double> cost);

  /// One entry of `waves` per replica. `sums` must be those of the same spins, and no bond
  /// may be negative.
  void measure(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
               std::span<const SpinSums> sums, std::span<Waves> waves);

 private:
  std::array<double, kMostPlanes + 1> means_;  ///< By the field.
  Words planes_;
};

}  // namespace fixscale
