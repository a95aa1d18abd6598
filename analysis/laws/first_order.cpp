#include "laws/first_order.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

std::optional<Fitted> last_crossing(const ScalingSeries& series, Eigen::Index entry) {
  std::vector<const SizeData*> sizes;
  for (auto data = series.sizes.rbegin(); data != series.sizes.rend(); ++data) {
    if (data->has(entry) && (sizes.empty() || 4 * data->size <= 3 * sizes.back()->size))
      sizes.push_back(&*data);
  }
  if (sizes.size() < 3) return std::nullopt;
  const auto cross = [&](const SizeData& large, const SizeData& small) {
    const double slope = large.first(entry) - small.first(entry);
    return Fitted{series.beta - (large.value(entry) - small.value(entry)) / slope,
                  std::sqrt(large.covariance(entry, entry) + small.covariance(entry, entry)) /
                      std::abs(slope)};
  };
  Fitted last = cross(*sizes[0], *sizes[1]);
  last.systematic = std::abs(last.value - cross(*sizes[1], *sizes[2]).value);
  last.error = std::hypot(last.statistical, last.systematic);
  return std::isfinite(last.error) ? std::optional(last) : std::nullopt;
}

std::vector<Fitted> last_crossings(const ScalingSeries& series) {
  std::vector<Fitted> all;
  for (Eigen::Index i = 0; i < std::ssize(series.quantities); ++i) {
    const ScalingQuantity& quantity = series.quantity(i);
    if (quantity.kind != ScalingQuantity::Kind::coupling || quantity.auxiliary) continue;
    if (const std::optional<Fitted> crossing = last_crossing(series, i)) all.push_back(*crossing);
  }
  return all;
}

std::optional<Fitted> common_crossing(const ScalingSeries& series) {
  const std::vector<Fitted> all = last_crossings(series);
  if (all.size() < 2) return std::nullopt;
  const auto [low, high] = std::ranges::minmax(all, {}, &Fitted::value);
  if (std::max(series.beta - low.value, high.value - series.beta) * series.sizes.back().spread > 1)
    return std::nullopt;
  Fitted middle = std::ranges::max(all, {}, &Fitted::error);
  middle.value = (low.value + high.value) / 2;
  return with_more_error(middle, std::pow(high.value - low.value, 2));
}

}  // namespace fixscale
