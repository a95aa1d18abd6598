#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace fixscale {

struct MergeReport {
  std::size_t copied = 0;  ///< Chains that were new or later.
  std::size_t known = 0;   ///< Chains that the study had already, at least as far.
  std::vector<std::string> warnings;
  std::vector<std::string> left_out;  ///< Points and chains, each with its reason.
};

/// Adds the inputs to the study `out`, and only reads them. Of two checkpoints of one chain the
/// later counts. Throws InputError before anything is changed, and StoreError if files fail.
MergeReport merge_studies(const std::filesystem::path& out,
                          const std::vector<std::filesystem::path>& inputs);

}  // namespace fixscale
