#include "fit/curves/lone_observable.hpp"

#include <algorithm>
#include <map>

#include "coupling/crossing.hpp"
#include "diagnose/scatter.hpp"

namespace fixscale {

namespace {

// The logarithm of a magnetisation changes by about this much across the window of U4.
constexpr double kChangeOfLogarithm = 1.5;

/// The distance from `beta` within which the curve changes that much, or else within which it ends.
double half_width(Curve curve, double beta) {
  const auto distance = [&](const Node& node) { return std::abs(node.beta - beta); };
  std::ranges::sort(curve, {}, distance);
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const Node& node : curve) {
    lowest = std::min(lowest, node.value);
    highest = std::max(highest, node.value);
    if (highest - lowest > kChangeOfLogarithm) return distance(node);
  }
  return distance(curve.back());
}

/// The share of the smaller sizes' variance within the window that the largest curve leaves open.
double misfit(const std::vector<std::pair<int, const Curve*>>& curves, const Window& window) {
  constexpr double kFewestPoints = 3;
  const auto& [largest, reference] = curves[0];
  double variance = 0;
  Eigen::Matrix2d sums = Eigen::Matrix2d::Zero();  // Of the products of ln L and the gap.
  for (const auto& [size, curve] : std::span(curves).subspan(1)) {
    Scatter own;
    for (const Node& node : *curve) {
      const double x = (node.beta - window.beta) / window.at(size);
      const auto other = interpolate(*reference, window.beta + x * window.at(largest));
      if (std::abs(x) > 1 || !other) continue;
      const Eigen::Vector2d pair(std::log(1.0 * largest / size), other->value - node.value);
      sums += pair * pair.transpose();
      own.add(node.value, 1);
    }
    if (own.weight < kFewestPoints) return HUGE_VAL;
    variance += own.squares;
  }
  return (sums(1, 1) - sums(0, 1) * sums(0, 1) / sums(0, 0)) / variance;
}

}  // namespace

std::optional<Window> window_by_collapse(const std::vector<MeanPoint>& points, int dim) {
  constexpr int kStepsBetweenPoints = 8;
  std::map<int, Curve, std::greater<>> all;
  for (const MeanPoint& point : points) {
    if (point.covariance(0, 0) > 0) all[point.size].push_back({point.beta, point.value(0), 0});
  }
  std::erase_if(all, [](const auto& size) { return size.second.size() < 3; });
  std::vector<std::pair<int, const Curve*>> curves;
  for (std::size_t left = all.size(); const auto& [size, curve] : all) {
    if (curves.size() < 3 &&
        (curves.empty() || 4 * size <= 3 * curves.back().first || curves.size() + left <= 3))
      curves.emplace_back(size, &curve);
    --left;
  }
  if (curves.size() < 3) return std::nullopt;
  const Curve& largest = *curves[0].second;
  std::optional<Window> best;
  double least = HUGE_VAL;
  for (std::size_t i = 1; i < largest.size(); ++i) {
    for (int step = 0; step < kStepsBetweenPoints; ++step) {
      const double beta =
          std::lerp(largest[i - 1].beta, largest[i].beta, 1.0 * step / kStepsBetweenPoints);
      const double width = half_width(largest, beta);
      for (double thermal = 0.3; thermal < dim + 0.1; thermal *= 1.07) {
        const Window window{beta, thermal, width * std::pow(curves[0].first, thermal)};
        if (const double own = misfit(curves, window); own < least)
          std::tie(least, best) = std::pair(own, window);
      }
    }
  }
  return best;
}

}  // namespace fixscale
