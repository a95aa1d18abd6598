#pragma once

#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

Models built_in_models();

/// The instruction sets that the kernels can use on this machine, the fastest first.
std::vector<std::string> vector_targets();
/// The one in use.
std::string vector_target();
/// Call it while no chain runs. Throws InputError for a name that `vector_targets` lacks.
void select_vector_target(const std::string& name);

}  // namespace fixscale
