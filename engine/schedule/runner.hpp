#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "schedule/ladder.hpp"
#include "schedule/meter.hpp"
#include "store/content/chain_record.hpp"
#include "store/shard.hpp"

namespace fixscale {

/// Takes one chain through thermalisation and measurement. Where it pauses has no effect on the
/// numbers, so the clock may decide that.
///
/// A ladder's time has three parts. The warm-up goes on until the walkers have made some round
/// trips, with disorder those of every sample. An early window of the same length follows, and then
/// the measurements. So the length is settled long before anything counts, and every sample has the
/// same weight and the same number of measurements, however slow it is.
class Runner {
 public:
  struct Origin {
    const Model& model;
    const Shard& shard;
    const Point& point;
    const PointEntry& entry;
    std::uint64_t chain;
    const LadderEntry* ladder = nullptr;
  };

  /// Resumes the chain from its checkpoint, or starts it.
  explicit Runner(const Origin& origin);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  /// Goes on until the accumulator has `steps` steps, or `until` (steady time) has come,
  /// or `stop` is set.
  void advance(std::uint64_t steps, double until, const std::atomic<bool>& stop);
  void checkpoint();
  /// What a checkpoint would hold. Not for ladders.
  [[nodiscard]] ChainRecord with_state() const;

  /// One for each point of a ladder, and else one. Their `state` is empty.
  [[nodiscard]] const std::vector<ChainRecord>& records() const { return records_; }
  [[nodiscard]] const ChainRecord& record() const { return records_[0]; }
  [[nodiscard]] bool has_unsaved_work() const { return unsaved_; }
  [[nodiscard]] bool has_checkpoint() const { return stored_; }

 private:
  Runner(const Origin& origin, const Plan& plan);

  void begin_warm_up();
  std::uint64_t warm_up(std::uint64_t updates);
  [[nodiscard]] std::uint64_t early_steps() const;
  [[nodiscard]] std::uint64_t updates_per_step() const;
  std::uint64_t work(std::uint64_t updates);
  void end_early_step();
  void measure();
  void add_measurement(Chain& chain, ChainRecord& record);
  void note_walks(Exchanges& exchanges) const;
  void bring_up_to_date(double cpu_seconds);

  std::filesystem::path file_;
  bool stored_ = false;
  std::vector<ChainRecord> records_;
  ChainRecord& first_ = records_[0];  ///< It keeps the progress of all.
  Tempering tempering_;
  std::unique_ptr<Chain> chain_;
  Ladder* ladder_ = nullptr;  ///< The chain, if it is one.
  Meter meter_;
  std::uint64_t warm_up_steps_;
  std::uint64_t exchange_every_;
  std::uint64_t batch_ = 1;  ///< Updates between looks at the clock.
  bool unsaved_ = false;
};

}  // namespace fixscale
