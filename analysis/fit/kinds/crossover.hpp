#pragma once

#include <cstddef>

#include "fixscale/analysis/exponents.hpp"
#include "reweight/scaling_data.hpp"

// What a fit makes of the crossovers that a model declares.

namespace fixscale {

/// Whether some weak term has yet to decide the class, so that no power law holds.
bool is_before_crossover(const ScalingSeries& series);

/// Small sizes cross where they would without the weak terms, and no drift gives that away. This
/// adds what the sizes have not seen to the error of `exponents.beta_c[index]`.
void allow_for_crossovers(const ScalingSeries& series, std::size_t index, Exponents& exponents);

}  // namespace fixscale
