#pragma once

#include <string>
#include <vector>

#include "import/source/row_source.hpp"

namespace fixscale {

inline constexpr std::size_t kMostFiles = 20'000;

struct PathMatch {
  std::string path;
  Facts facts;       ///< What the placeholders took.
  std::string rest;  ///< What the wildcards took.
};

/// The paths that fit a pattern with *, ? and {NAME}, in order. The groups of an HDF5 file count as
/// folders. A path that exists, or has none of those, stands for itself. Throws InputError if
/// nothing fits. Adds to `passed_over` what fits only in part.
std::vector<PathMatch> expand_pattern(const std::string& pattern,
                                      std::vector<std::string>& passed_over);

}  // namespace fixscale
