#pragma once

#include <cstdint>
#include <optional>

#include "store/shard.hpp"
#include "system/claim.hpp"
#include "system/descriptor.hpp"

namespace fixscale {

/// The right to write a shard. It rests on a `Claim`, and so holds on any shared file system. The
/// kernel's lock is taken too where there is one: it ends with its process, on whichever node.
class ShardLock {
 public:
  enum class Use : std::uint8_t {
    run,   ///< Lasts; other writers are refused.
    edit,  ///< Is brief; other writers wait.
  };

  /// Creates the study's folder. Throws InputError if another process runs the shard.
  ShardLock(const Shard& shard, Use use);

  /// Throws StoreError if another process has taken the shard over.
  void confirm() const;

  /// Whether some process runs the shard. It asks without writing.
  static bool is_claimed_by_a_run(const Shard& shard);
  /// Also by the kernel's lock, which is all that a run of release 0.1 holds.
  static bool is_run(const Shard& shard);

 private:
  Shard shard_;
  std::optional<Claim> claim_;
  std::optional<Descriptor> file_;
};

}  // namespace fixscale
