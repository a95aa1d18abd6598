#include "reweight/maximum.hpp"

#include "reweight/expansion.hpp"

namespace fixscale {

std::optional<Resamples> find_maximum(const Taylor& taylor, const Jackknife& jackknife,
                                      double spread) {
  constexpr int kNodesPerSide = 16;
  constexpr int kNewtonSteps = 6;
  constexpr double kClearCurvature = 5;
  if (taylor.order() < 3 || spread == 0 || !taylor.coefficients().allFinite()) return std::nullopt;
  const Taylor central = taylor.central();
  const double step = 1 / spread / kNodesPerSide;
  const auto height = [&](int node) { return central.at(node * step)(0); };
  std::optional<int> best;
  for (int node = -kNodesPerSide; node <= kNodesPerSide; ++node) {
    if (height(node) > std::max(height(node - 1), height(node + 1)) &&
        (!best || height(node) > height(*best)))
      best = node;
  }
  if (!best) return std::nullopt;
  const Taylor slope = taylor.derivative();
  const Taylor curvature = slope.derivative();
  Resamples shift = Resamples::Constant(taylor.samples(), *best * step);
  for (int n = 0; n < kNewtonSteps; ++n) shift -= slope.at(shift) / curvature.at(shift);
  const Resamples bend = curvature.at(shift(0));
  if (!shift.allFinite() || !(-bend(0) > kClearCurvature * jackknife.error(bend)) ||
      !reaches(slope, shift(0), spread, jackknife.error(slope.at(shift(0)))))
    return std::nullopt;
  return shift;
}

}  // namespace fixscale
