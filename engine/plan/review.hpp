#pragma once

#include "plan/agenda.hpp"
#include "plan/plan_fit.hpp"
#include "plan/planning.hpp"

namespace fixscale {

/// The means that a plan has.
struct Outlook {
  Capacity capacity;
  double round = 0;        ///< About the CPU seconds of the next round.
  double cpu_seconds = 0;  ///< All that this shard has left; infinite without a limit.
  double shards = 1;       ///< Those that run, and are taken to work on the same plan.
};

struct Review {
  /// With each point's share of the next round, the sizes that pay, and a forecast of the time to
  /// the goal; or with every point done, if the goal's precision is reached and none lacks data.
  Agenda next;
  bool hopeless = false;  ///< There are no exponents, although every point has its first data.
  double useful_seconds =
      HUGE_VAL;  ///< The CPU time after which the next review is due at the latest.
};

Review review_plan(Agenda agenda, const PlanFit& fit, const Models& models, const Outlook& outlook);

}  // namespace fixscale
