#include "fit/kinds/landmarks.hpp"

#include <cmath>

#include "fixscale/internal/classes.hpp"

namespace fixscale {

Landmarks::Landmarks(const Schema& schema, const std::string& universality, bool second)
    : preferred_(schema.crossing), monotonic_(schema.crossing) {
  const UniversalityClass known = class_named(universality);
  is_first_order_ = known.transition == Transition::first_order;
  if (is_first_order_) preferred_ = "U4";
  if (known.transition != Transition::kosterlitz_thouless) return;
  preferred_ = monotonic_ = schema.susceptibility;
  vortices_ = {.clock_states = known.clock_states, .second = second};
}

Named<Curve> Landmarks::curves(const Analysis& analysis, int size) const {
  if (!vortices_) return analysis.curves();
  Named<Curve> curves = analysis.curves_of({preferred_});
  const double power = std::pow(size, 2 - vortices_->usual_eta());
  for (auto& [name, curve] : curves) {
    for (Node& node : curve) node = {node.beta, node.value / power, node.error / power};
  }
  return curves;
}

}  // namespace fixscale
