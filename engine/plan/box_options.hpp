#pragma once

#include "fixscale/study/options.hpp"

namespace fixscale {

/// Spells the shape, the boundary and the wave vector as a `Series` has them, takes the dimension
/// from them or from the lattice, and makes parameters of the field and the occupancy. Throws
/// InputError.
void tidy_box(RunOptions& options);

/// Turns --field into parameters, or into a scan if it has more numbers than components.
void tidy_field(const ModelInfo& model, RunOptions& options);

}  // namespace fixscale
