#pragma once

#include <array>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "observables/vectors/cavities.hpp"
#include "observables/vectors/mean_spin.hpp"
#include "spins/vectors.hpp"

// The sums over vector spins, lane by lane. A spin less its mean in its field is d.

namespace fixscale {

using LaneDoubles = std::array<double, kFloatLanes>;

inline double of_replica(const Vectors& spins, const LaneDoubles& total, std::size_t replica) {
  double sum = 0;
  for (std::size_t lane = replica; lane < kFloatLanes; lane += spins.replicas()) sum += total[lane];
  return sum;
}

/// Over the sites of one kind.
struct KindSums {
  /// Of s.h, d.h, d.s, s^2, and of the mean of s^2 less s^2; then the energy of the anisotropies.
  enum Scalar : std::uint8_t { kBond, kPush, kOwn, kSquare, kFilling, kAnisotropy, kScalars };
  /// The cosine and the sine of the longest wave along an axis, then those of the second.
  using AxisWaves = std::array<LaneDoubles, 4>;
  struct Component {
    LaneDoubles total{};
    std::array<AxisWaves, kMostDims> waves{};
  };

  std::array<LaneDoubles, kScalars> scalars{};
  std::vector<Component> components;  ///< Those of s, then those of d.
};

/// Its spins are continuous if it has a `MeanSpin`, and else those of a clock.
class VectorSums {
 public:
  VectorSums(const Vectors& of, const std::optional<MeanSpin>& mean_spin);

  void measure();
  /// Over these rows. `towards` is laid out like sites, and both it and `weights` are by kind.
  [[nodiscard]] std::array<LaneDoubles, kCavityTerms> cavities(
      std::span<const std::size_t> rows, const FloatWords& towards,
      std::span<const double> weights) const;

  const Vectors& spins;
  const std::optional<MeanSpin> mean;
  std::vector<KindSums> kinds;
  // Work space.
  std::vector<LaneDoubles> layers;  ///< By kind, by the coordinates of each axis, and by component.
  FloatWords recent;                ///< The first axis' layers, of the last few rows.
};

void measure_twists(const Vectors& spins, std::span<TwistSums> replicas);

}  // namespace fixscale
