#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "fixscale/engine/chain_record.hpp"
#include "job.hpp"
#include "point_data.hpp"

namespace fixscale {

/// Keeps the latest snapshots of the running chains, and turns them into progress reports.
class Monitor {
 public:
  static constexpr std::size_t kMostPoints = 16;

  /// By point: the chains of one rank, pooled.
  using Summaries = std::map<std::uint32_t, std::shared_ptr<const PointData>>;

  /// A report that still has to be evaluated. It shares nothing that changes.
  struct View {
    Progress progress;
    std::vector<std::shared_ptr<const ChainRecord>> chains;
    std::vector<std::pair<Point, std::shared_ptr<const PointData>>> of_other_ranks;
  };

  Monitor(const Job& job, Observer& observer) : job_(job), observer_(observer) {}

  /// False if nobody wants reports, and hence snapshots.
  [[nodiscard]] bool is_watched() const { return observer_.interval().has_value(); }
  void record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain);
  /// In place of what the rank has sent before.
  void record_rank(std::size_t rank, Summaries summaries) { ranks_[rank] = std::move(summaries); }
  /// For points whose chains may move to other ranks, where they would count again.
  void forget(const std::vector<std::uint32_t>& points);
  [[nodiscard]] Summaries summaries(std::size_t max_blocks) const;

  /// Null unless a report is due. Reports get rarer if they would take over 1% of the time.
  std::shared_ptr<View> view_if_due(double now);
  [[nodiscard]] std::shared_ptr<View> view(double now) const;
  /// May run beside the other methods.
  void report(View& view);

 private:
  struct Watched {
    std::map<std::uint64_t, std::shared_ptr<const ChainRecord>> chains;
    std::uint64_t last_change = 0;
  };

  const Job& job_;
  Observer& observer_;
  std::map<std::uint32_t, Watched> points_;
  std::map<std::size_t, Summaries> ranks_;
  std::uint64_t changes_ = 0;
  std::optional<double> last_view_;
  std::atomic<double> report_seconds_ = 0;
  std::atomic<bool> reporting_ = false;
};

}  // namespace fixscale
