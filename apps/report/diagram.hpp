#pragma once

#include <vector>

#include "fixscale/study/results.hpp"
#include "report/plot.hpp"

namespace fixscale {

/// T_c against the parameter with the most values, in the colour of each kind of transition; and
/// the latent heat. Lines join the values that agree in everything else.
std::vector<Plot> diagram_plots(const std::vector<LinePoint>& line);

}  // namespace fixscale
