#pragma once

#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

/// Those of a small lattice, with every parameter in the middle of its range.
std::vector<std::string> couplings_of(const Model& model);

}  // namespace fixscale
