#pragma once

#include <optional>

#include "fit/curves/collapse.hpp"

namespace fixscale {

/// A first window for data without a coupling: where the curves of the first entry, a logarithm,
/// collapse best with a free power. Empty with fewer than three sizes.
std::optional<Window> window_by_collapse(const std::vector<MeanPoint>& points, int dim);

}  // namespace fixscale
