#pragma once

#include "fixscale/material.hpp"
#include "output/context.hpp"

namespace fixscale {

/// What stands once with the results of a real magnet.
inline constexpr const char* kClassicalSpins =
    "Temperatures are in kelvin and energies in meV. The spins are classical: T_c is that of the "
    "model, and M(T) and the specific heat lack the quantum behaviour at low T.";

void write_material(const Material& material, const MaterialSummary& summary,
                    const Context& context);

}  // namespace fixscale
