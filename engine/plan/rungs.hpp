#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "store/content/manifest.hpp"

namespace fixscale {

struct Rung {
  double beta;
  double energy = NAN;  ///< Its mean, once it is measured.
};

/// The beta of all rungs of a point's ladder. `measure` fills in the energies that are missing; if
/// it returns false, there are none. Throws InputError if they are too many.
std::vector<double> find_rungs(const Point& point, const Plan& plan, const LadderEntry& ladder,
                               const std::function<bool(std::vector<Rung>&)>& measure);

}  // namespace fixscale
