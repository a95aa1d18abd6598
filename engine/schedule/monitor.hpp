#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "evaluate/point_data.hpp"
#include "schedule/job.hpp"
#include "store/chain_record.hpp"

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

  Monitor(const Job& job, Observer& observer)
      : job_(job), observer_(observer), watched_(observer.interval().has_value()) {}

  /// False if nobody wants reports, and hence snapshots.
  [[nodiscard]] bool is_watched() const { return watched_; }
  /// For a rank whose snapshots go into the reports of the leader, or a plan, which needs none.
  void set_watched(bool watched) { watched_ = watched; }
  void record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain);
  /// In place of what the rank has sent before.
  void record_rank(std::size_t rank, Summaries summaries) { ranks_[rank] = std::move(summaries); }
  /// For points whose chains may move to other ranks, where they would count again.
  void forget(const std::vector<std::uint32_t>& points);
  [[nodiscard]] Summaries summaries(std::size_t max_blocks) const;

  /// Adds to the exponents that the reports show. No report may be under way.
  void note_fit(const ExponentsSoFar& exponents, Warnings warnings, double planning_seconds);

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
  bool watched_;
  std::map<std::uint32_t, Watched> points_;
  std::map<std::size_t, Summaries> ranks_;
  std::uint64_t changes_ = 0;
  Progress fits_;  ///< Only its exponents, warnings and planning time. It belongs to `report`.
  double next_fit_ = 1;  ///< In elapsed time.
  std::optional<double> last_view_;
  double forecast_made_ = 0;
  std::atomic<double> report_seconds_ = 0;
  std::atomic<bool> reporting_ = false;
};

}  // namespace fixscale
