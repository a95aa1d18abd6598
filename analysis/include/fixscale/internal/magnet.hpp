#pragma once

#include <optional>
#include <string>

#include "fixscale/schema.hpp"

// The quantities of any magnet, for the built-in models and for imported tables alike. Their
// primaries are the energy e, the powers m2, m4 and m6 of the magnetisation, and the mode f at the
// smallest wave vector. Stored studies hold these formulas, and go on only if they are unchanged.

namespace fixscale::magnet {

using Target = std::optional<double>;

inline Quantity energy() { return {"energy", "e/V"}; }
inline Quantity specific_heat() { return {"specific_heat", "-beta^2*d(e)/V"}; }
inline Quantity chi() { return {"chi", "m2/V", Role::observable}; }
inline Quantity u4(Target target = {}) { return {"U4", "m4/m2^2", Role::coupling, target}; }
inline Quantity u6(Target target = {}) { return {"U6", "m6/m2^3", Role::coupling, target}; }
/// The second-moment correlation length over L, for the wave vector 2 pi / L.
inline Quantity r_xi(Target target = {}) {
  return {"Rxi", "sqrt(m2/f - 1)/(2*L*sin(pi/L))", Role::coupling, target};
}
/// The same for 4 pi / L, whose mode is the primary f_second.
inline Quantity r_xi2(Target target = {}) {
  return {"Rxi2", "sqrt(m2/f_second - 1)/(2*L*sin(2*pi/L))", Role::auxiliary, target};
}
inline Quantity r_f(Target target = {}) { return {"RF", "f2/f^2", Role::auxiliary, target}; }
inline Quantity r_mf(Target target = {}) { return {"RMF", "m2f/(m2*f)", Role::auxiliary, target}; }
inline Quantity helicity() { return {"helicity", "stiffness - beta*current2"}; }
inline Quantity slope_of(const std::string& coupling, Role role = Role::observable) {
  return {"d" + coupling, "d(" + coupling + ")", role};
}

}  // namespace fixscale::magnet
