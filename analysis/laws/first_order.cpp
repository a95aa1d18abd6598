#include "laws/first_order.hpp"

#include <cmath>
#include <vector>

namespace fixscale {

std::optional<Fitted> last_crossing(const ScalingSeries& series) {
  std::vector<const SizeData*> sizes;
  for (auto data = series.sizes.rbegin(); data != series.sizes.rend(); ++data) {
    if (data->has(0) && (sizes.empty() || 4 * data->size <= 3 * sizes.back()->size))
      sizes.push_back(&*data);
  }
  if (sizes.size() < 3) return std::nullopt;
  const auto cross = [&](const SizeData& large, const SizeData& small) {
    const double slope = large.first(0) - small.first(0);
    return Fitted{series.beta - (large.value(0) - small.value(0)) / slope,
                  std::sqrt(large.covariance(0, 0) + small.covariance(0, 0)) / std::abs(slope)};
  };
  Fitted last = cross(*sizes[0], *sizes[1]);
  last.systematic = std::abs(last.value - cross(*sizes[1], *sizes[2]).value);
  last.error = std::hypot(last.statistical, last.systematic);
  return std::isfinite(last.error) ? std::optional(last) : std::nullopt;
}

}  // namespace fixscale
