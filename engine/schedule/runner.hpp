#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "schedule/meter.hpp"
#include "store/chain_record.hpp"
#include "store/shard.hpp"

namespace fixscale {

/// Takes one chain through thermalisation and measurement. Where it pauses has no effect on the
/// numbers, so the clock may decide that.
class Runner {
 public:
  struct Origin {
    const Model& model;
    const Shard& shard;
    const Point& point;
    const PointEntry& entry;
    std::uint64_t chain;
    bool stored = true;  ///< False for a chain that lives only in memory.
  };

  /// Resumes the chain from its checkpoint, or starts it.
  explicit Runner(const Origin& origin);

  /// Goes on until the accumulator has `steps` steps, or `until` (steady time) has come,
  /// or `stop` is set.
  void advance(std::uint64_t steps, double until, const std::atomic<bool>& stop);
  void checkpoint();

  /// Its `state` is empty.
  [[nodiscard]] const ChainRecord& record() const { return record_; }
  [[nodiscard]] bool has_unsaved_work() const { return unsaved_; }

 private:
  Runner(const Origin& origin, const Plan& plan);

  std::uint64_t work(std::uint64_t updates);
  void measure();

  std::filesystem::path file_;
  ChainRecord record_;
  std::unique_ptr<Chain> chain_;
  Meter meter_;
  std::uint64_t warm_up_steps_;
  std::uint64_t batch_ = 1;  ///< Updates between looks at the clock.
  bool unsaved_ = false;
};

}  // namespace fixscale
