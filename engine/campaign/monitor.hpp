#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "campaign/campaign.hpp"
#include "evaluate/snapshots.hpp"
#include "plan/plan_fit.hpp"

namespace fixscale {

/// Turns snapshots of the running chains into progress reports, with lambda and the exponents.
class Monitor {
 public:
  Monitor(const Campaign& campaign, const Snapshots& snapshots);

  /// Shows the fit of a review. No report may be under way.
  void note_review(const PlanFit& fit, double seconds);
  /// Likewise, for the fits of a scan.
  void note_line(std::vector<LinePoint> line, double seconds);

  /// Empty unless a report is due. It may run beside the chains and the other methods.
  std::function<void()> report_if_due();
  void report_at_the_end();

 private:
  /// When an analysis is next worth its cost.
  struct Pace {
    double due = 0;  ///< In elapsed time.

    /// After one that took `cost` CPU seconds.
    void note(double elapsed, double cost, double threads, double least_pause);
  };

  [[nodiscard]] Progress account() const;
  void report(Progress progress, const Snapshots& snapshots, bool last);
  void evaluate(const Snapshots& snapshots);
  void fit(const Snapshots& snapshots, double elapsed);
  void note_fit(const Exponents& exponents, Warnings warnings, double elapsed);

  const Campaign& campaign_;
  const Snapshots& snapshots_;
  const Tally at_start_;
  const std::string plan_;
  std::optional<double> last_report_;
  double planning_seconds_ = 0;
  double cpu_at_review_ = 0;
  std::atomic<bool> reporting_ = false;

  // These belong to the report that is under way.
  Progress results_;  ///< Only what is shown, the exponents, the line and the warnings.
  Pace evaluations_;
  Pace fits_{1};
};

}  // namespace fixscale
