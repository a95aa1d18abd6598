#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <vector>

#include "evaluate/tally.hpp"
#include "plan/tasks.hpp"

namespace fixscale {

/// Whether a sweep keeps such a point in one file. `bytes` is the memory of one running chain.
bool is_packed(const PointEntry& entry, double bytes);

/// Holds the chains that have left a pass until their point is whole, and then packs it. So a quick
/// point is written only once. Any thread may use it.
class Packer {
 public:
  /// It expects the points that have all their chains among the tasks.
  Packer(const Shard& shard, const Manifest& manifest, const std::vector<Task>& tasks);

  [[nodiscard]] bool expects(std::uint32_t point) const { return expected_[point]; }

  struct Leaver {
    ChainRecord record;
    bool saved;   ///< A file has this checkpoint.
    bool stored;  ///< A file has this or an earlier one.
  };
  /// Returns the number of the point's chains that have got their first checkpoint.
  std::uint32_t take(std::uint32_t point, Leaver chain);
  /// Gives every chain that is held a file of its own.
  void save_held(std::vector<Tally>& tallies);

 private:
  const Shard& shard_;
  const Manifest& manifest_;
  std::vector<bool> expected_;
  std::mutex mutex_;
  std::map<std::uint32_t, std::vector<Leaver>> held_;
};

}  // namespace fixscale
