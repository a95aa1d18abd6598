#pragma once

#include <optional>

#include "reweight/jackknife.hpp"

namespace fixscale {

/// In each sample, the shift of beta to the highest maximum of a series within its reach. Empty
/// unless the curvature there is clear of its noise.
std::optional<Resamples> find_maximum(const Taylor& taylor, const Jackknife& jackknife,
                                      double spread);

}  // namespace fixscale
