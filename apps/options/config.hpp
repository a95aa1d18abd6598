#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"
#include "options/options.hpp"

namespace fixscale {

using ConfigValues = std::map<std::string, std::vector<std::string>>;

inline constexpr std::size_t kMaxConfigBytes = 1 << 20;

/// The options in the bytes of an INI file. Throws InputError, naming the line.
ConfigValues parse_config(std::string_view bytes, const Options& options);
ConfigValues read_config(const std::filesystem::path& file, const Options& options);

/// The unit cell in the bytes of a file with the same syntax.
Lattice parse_cell_file(std::string_view bytes);
Lattice read_lattice(const std::string& name_or_file);

}  // namespace fixscale
