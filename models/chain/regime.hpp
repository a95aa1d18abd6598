#pragma once

#include "spins/spins.hpp"

// What the temperature and the frustration of a point ask of its chain.

namespace fixscale {

/// The name of the update that runs the plain scalar kernel.
inline constexpr const char* kScalar = "scalar";

/// Whether links compete with one another or with the field. Clusters then outgrow the
/// correlations, and only local moves help.
bool is_frustrated(const Description& description);
/// So far below any transition that clusters of a few seeds miss whatever is not the largest.
bool is_cold(const Description& description);
/// Whether a chain would freeze in some state other than the ground state, and a ladder can help.
bool needs_ladder(const Description& description);
Start start_of(const Description& description);

}  // namespace fixscale
