#include "laws/crossings.hpp"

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

std::optional<CrossingRange> last_crossings(const ScalingSeries& series) {
  std::vector<Fitted> all;
  for (Eigen::Index i = 0; i < std::ssize(series.quantities); ++i) {
    const ScalingQuantity& quantity = series.quantity(i);
    if (quantity.kind != ScalingQuantity::Kind::coupling || quantity.auxiliary) continue;
    if (const std::optional<Fitted> crossing = last_crossing(series, i)) all.push_back(*crossing);
  }
  if (all.empty()) return std::nullopt;
  const auto [lowest, highest] = std::ranges::minmax(all, {}, &Fitted::value);
  return CrossingRange{lowest, highest, std::ranges::max(all, {}, &Fitted::error),
                       static_cast<int>(all.size())};
}

std::optional<Fitted> common_crossing(const ScalingSeries& series) {
  const std::optional<CrossingRange> range = last_crossings(series);
  if (!range || range->count < 2) return std::nullopt;
  const double low = range->lowest.value;
  const double high = range->highest.value;
  if (std::max(series.beta - low, high - series.beta) * series.sizes.back().spread > 1)
    return std::nullopt;
  Fitted middle = range->roughest;
  middle.value = (low + high) / 2;
  return with_more_error(middle, std::pow(high - low, 2));
}

}  // namespace fixscale
