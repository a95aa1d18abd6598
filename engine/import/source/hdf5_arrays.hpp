#pragma once

#include <filesystem>

#include "import/source/arrays.hpp"

// A user's HDF5 file. The library can crash or hang on a damaged one, so a child process reads it.
// These throw InputError, without the path.

namespace fixscale {

struct Hdf5Place {
  std::filesystem::path file;
  std::string group;
};

/// Empty unless the path names an HDF5 file, or goes on into one.
std::optional<Hdf5Place> find_hdf5(const std::filesystem::path& path);

/// The datasets in and below the group. Single numbers and attributes become facts.
Arrays read_hdf5(const Hdf5Place& place);
/// None if there is no such group.
std::vector<std::string> groups_in(const Hdf5Place& place);

}  // namespace fixscale
