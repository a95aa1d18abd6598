#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "evaluate/point_data.hpp"

namespace fixscale {

/// The latest accumulators of one shard's running chains. A copy is cheap, and shares nothing that
/// changes. Points are numbered as in the shard's manifest.
class Snapshots {
 public:
  /// The chains of one rank, pooled.
  struct Summary {
    Point point;
    PointData data;
  };
  using Summaries = std::map<std::uint32_t, std::shared_ptr<const Summary>>;

  /// Beyond `most_points`, those that have not changed for longest are dropped.
  explicit Snapshots(std::size_t most_points) : most_points_(most_points) {}

  void record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain);
  /// In place of what the rank has sent before.
  void record_rank(std::size_t rank, Summaries summaries) { ranks_[rank] = std::move(summaries); }
  /// For points whose chains may move to other ranks, where they would count again.
  void forget(const std::vector<std::uint32_t>& points);

  /// Whether every chain that was ever recorded is still there.
  [[nodiscard]] bool are_complete() const { return complete_; }
  [[nodiscard]] Summaries summaries(std::size_t max_blocks) const;
  [[nodiscard]] std::vector<SeriesPoints> series() const;
  /// False if there are none of that point.
  bool add_to(const Point& point, PointData& data) const;
  /// Takes the chains of `own` from here if there are any, and all others from their files.
  [[nodiscard]] StudyLoader loader(const StudyIndex& study, const Shard& own) const;

 private:
  struct Held {
    std::map<std::uint64_t, std::shared_ptr<const ChainRecord>> chains;
    std::uint64_t last_change = 0;

    [[nodiscard]] const ChainRecord& first() const { return *chains.begin()->second; }
  };

  std::size_t most_points_;
  std::map<std::uint32_t, Held> points_;
  std::map<std::size_t, Summaries> ranks_;
  std::uint64_t changes_ = 0;
  bool complete_ = true;
};

}  // namespace fixscale
