#pragma once

#include <memory>

#include "discrete/potts/colours.hpp"
#include "fixscale/chain.hpp"

namespace fixscale {

/// Throws InputError for a size or a lattice that these spins cannot have.
Plan plan_colours(const Point& point, const PottsKind& potts);
std::unique_ptr<Chain> make_colour_chain(const Point& point, const StreamKey& key,
                                         const PottsKind& potts);

}  // namespace fixscale
