#pragma once

#include <optional>

#include "fixscale/analysis/exponents.hpp"

namespace fixscale {

/// The shortest number whose inverse is `beta`, so that a temperature comes back as it was given.
double temperature_of(double beta);
Estimate temperature_of(const Estimate& beta);
std::optional<Fitted> temperature_of(const std::optional<Fitted>& beta);

}  // namespace fixscale
