#pragma once

#include "fit/fit.hpp"

namespace fixscale {

/// A first estimate from one series with three sizes or more, by the law of its transition.
Fitted locate_beta_c(const ScalingSeries& series, const FitOptions& options);

}  // namespace fixscale
