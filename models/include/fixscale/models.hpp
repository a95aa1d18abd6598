#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

Models built_in_models();

std::vector<std::string> lattice_names();
/// Empty for a name that `lattice_names` lacks.
std::optional<Lattice> find_lattice(const std::string& name);
/// From the text of a unit cell's file. Throws InputError, naming the line.
Lattice parse_lattice(std::string_view text);

/// The instruction sets that the kernels can use on this machine, the fastest first.
std::vector<std::string> vector_targets();
/// The one in use.
std::string vector_target();
/// Call it while no chain runs. Throws InputError for a name that `vector_targets` lacks.
void select_vector_target(const std::string& name);

}  // namespace fixscale
