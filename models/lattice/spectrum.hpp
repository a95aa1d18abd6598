#pragma once

#include "lattice/unit_cell.hpp"

// What the Fourier transform J(q) of a cell's couplings tells of its order. Cells with more than
// 16 sites, or more than three dimensions, get the cautious answer, which is no.

namespace fixscale {

/// Whether J(q) is largest at q = 0 alone, for a mode with the same sign on all sites. Then the
/// order is uniform although some links are negative.
bool orders_uniformly(const UnitCell& cell);

/// Whether the links have the symmetry of the square or cube, and the cell has its shape.
bool has_cubic_symmetry(const UnitCell& cell);

}  // namespace fixscale
