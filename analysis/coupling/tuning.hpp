#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "coupling/analysis.hpp"
#include "reweight/expansion.hpp"

namespace fixscale {

/// The couplings that have a value, an error and a slope.
std::vector<Quantity> usable_couplings(const Expansion& expansion, const Schema& schema);

/// The optimal combination for each observable, if at least one is determined and within reach.
std::optional<Tuning> tune_combinations(const Expansion& expansion, const Schema& schema,
                                        const Request& request);

void drop_failing_combinations(const Expansion& expansion, const Request& request, Tuning& tuning);

}  // namespace fixscale
