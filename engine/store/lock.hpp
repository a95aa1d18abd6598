#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "store/shard.hpp"
#include "system/claim.hpp"
#include "system/descriptor.hpp"

namespace fixscale {

/// How a writer waits for another. Each part may be empty.
struct Patience {
  std::function<void(const std::string&)> notice = {};  ///< Hears once why it waits.
  std::function<bool()> has_ended = {};
};

/// A writer's patience has ended, and it has changed nothing.
struct GaveUpWaiting : StoreError {
  using StoreError::StoreError;
};

/// The right to write a shard. It rests on a `Claim`, and so holds on any shared file system. The
/// kernel's lock is taken too where there is one: it ends with its process, on whichever node.
class ShardLock {
 public:
  enum class Use : std::uint8_t {
    run,   ///< Lasts; other writers are refused.
    edit,  ///< Is brief; other writers wait.
  };

  /// Creates the study's folder. Throws InputError if another process runs the shard, and
  /// GaveUpWaiting.
  ShardLock(const Shard& shard, Use use, const Patience& patience);
  ShardLock(const ShardLock&) = delete;
  ShardLock& operator=(const ShardLock&) = delete;
  ~ShardLock();

  /// Throws StoreError if another process has taken the shard over, or the study is gone.
  void confirm() const;

  /// Whether some process runs the shard. It asks without writing.
  static bool is_claimed_by_a_run(const Shard& shard);
  /// Also by the kernel's lock, which needs no clock.
  static bool is_run(const Shard& shard);

 private:
  /// False if another process has it.
  bool take_kernel_lock();

  Shard shard_;
  std::optional<Claim> claim_;
  std::optional<Descriptor> file_;
};

}  // namespace fixscale
