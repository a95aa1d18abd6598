#pragma once

#include "fixscale/material.hpp"
#include "output/context.hpp"

namespace fixscale {

/// What stands once with the results of a real magnet.
inline constexpr const char* kClassicalSpins =
    "Temperatures are in kelvin and energies in meV. The spins are classical.";

/// A paragraph that says so, if any of the series has units.
void write_units(const std::vector<Series>& series, const Context& context);
void write_material(const Material& material, const MaterialSummary& summary,
                    const Context& context);

}  // namespace fixscale
