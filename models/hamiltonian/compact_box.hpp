#pragma once

#include <string>

#include "hamiltonian/order/mean_field.hpp"

// A long cell repeated L times each way is a prism, which reaches scaling far later than a cube
// does. Lengths here are in the metric of the ordering mode's stiffness.

namespace fixscale {

/// Replaces vectors by their sums with others, where that makes them much shorter. The lattice, and
/// a periodic box with L cells along each axis, stay the same. Returns whether it has.
bool shorten_vectors(const MeanField& field, UnitCell& cell);

/// The `Series::shape` of a box with about equal edges, and with at least about L^dim sites.
std::string compact_shape(const UnitCell& cell, const MeanField& field);

/// In cells along that axis: the length beyond which a gap, as in `MeanField`, holds the spins.
double length_of_gap(const MeanField& field, double gap, std::size_t dim, std::size_t axis);

}  // namespace fixscale
