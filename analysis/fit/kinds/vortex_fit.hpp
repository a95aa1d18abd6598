#pragma once

#include "laws/kosterlitz_thouless.hpp"

namespace fixscale {

/// Gives the fit of one series the beta_c of a Kosterlitz-Thouless transition, or warnings. Returns
/// false if the data contradict that law.
bool fit_vortices(const ScalingSeries& series, VortexAnsatz ansatz, Exponents& exponents);

/// Whether chi grows as L^(7/4) in 2D, while the slopes hardly grow.
bool resembles_vortices(const ScalingSeries& series);

/// A quicker estimate, however well the law fits.
Fitted locate_vortices(const ScalingSeries& series, const VortexAnsatz& ansatz);

}  // namespace fixscale
