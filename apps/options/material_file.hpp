#pragma once

#include <filesystem>

#include "fixscale/material.hpp"

namespace fixscale {

/// Reads a Hamiltonian's file, and those beside it that it needs. Throws InputError.
Material read_material_file(const std::filesystem::path& file, const MaterialOptions& options);

}  // namespace fixscale
