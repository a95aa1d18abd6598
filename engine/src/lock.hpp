#pragma once

#include "descriptor.hpp"
#include "fixscale/engine/study.hpp"

namespace fixscale {

/// The right to write a shard. The kernel releases it when the process ends, however it ends.
class ShardLock {
 public:
  /// Creates the study's folder. Throws InputError if another process holds the lock; the
  /// imported shard is held only briefly, so there it waits.
  explicit ShardLock(const Shard& shard);

  /// False on a file system without locks.
  [[nodiscard]] bool enforced() const { return enforced_; }
  /// Asks without taking the lock.
  static bool is_held(const Shard& shard);

 private:
  Descriptor file_;
  bool enforced_ = true;
};

}  // namespace fixscale
