#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "fixscale/engine/chain_record.hpp"
#include "job.hpp"

namespace fixscale {

/// Keeps the latest snapshots of the running chains, and turns them into progress reports.
class Monitor {
 public:
  static constexpr std::size_t kMostPoints = 16;

  /// A report that still has to be evaluated. It shares nothing that changes.
  struct View {
    Progress progress;
    std::vector<std::shared_ptr<const ChainRecord>> chains;
  };

  Monitor(const Job& job, Observer& observer) : job_(job), observer_(observer) {}

  /// False if nobody wants reports, and hence snapshots.
  [[nodiscard]] bool is_watched() const { return observer_.interval().has_value(); }
  void record(std::uint32_t point, std::shared_ptr<const ChainRecord> chain);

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
  std::uint64_t changes_ = 0;
  std::optional<double> last_view_;
  std::atomic<double> report_seconds_ = 0;
  std::atomic<bool> reporting_ = false;
};

}  // namespace fixscale
