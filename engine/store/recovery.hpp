#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/shard.hpp"

// Every chain's file describes its point, so a lost manifest costs the goals and no data.

namespace fixscale {

/// Empty if the shard has none yet, or has lost it, which is then noted. Throws StoreError if the
/// file cannot be read.
std::optional<Manifest> stored_manifest(const Shard& shard, std::vector<std::string>& notes);

/// Adds the points that have chains in the shard and no entry, without a goal. Throws InputError if
/// the chains of a ladder have the numbers of another one in the manifest.
void add_stored_points(const Shard& shard, Manifest& manifest, std::vector<std::string>& notes);

/// The stored one, or else one of the points that have chains.
Manifest open_manifest(const Shard& shard, std::vector<std::string>& notes);

}  // namespace fixscale
