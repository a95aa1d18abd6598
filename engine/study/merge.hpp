#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>
#include "fixscale/study/results.hpp"

namespace fixscale {

class Observer;

/// Adds the inputs to the study `out`, and only reads them. Of two checkpoints of one chain the
/// later counts. Throws InputError before anything is changed, and StoreError if files fail.
MergeReport merge_studies(const std::filesystem::path& out,
                          const std::vector<std::filesystem::path>& inputs, Observer& observer);

}  // namespace fixscale
