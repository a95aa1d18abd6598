#pragma once

#include <filesystem>

#include "import/source/arrays.hpp"

// Files that hold arrays. These throw InputError, without the path.

namespace fixscale {

inline constexpr std::string_view kNpyMark = "\x93NUMPY";

/// Nothing in NumPy's files is ever unpickled.
Arrays read_npy(const std::string& path);
Arrays read_npz(const std::string& path);

/// Carlo.jl's results.json: a row for each task, with its parameters, means and errors.
Arrays read_results(const std::filesystem::path& file);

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
