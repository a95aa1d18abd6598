#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "plan/review.hpp"
#include "plan/scan/standing.hpp"
#include "plan/tasks.hpp"

namespace fixscale {

/// The plan for T_c of every value of a scan. It remembers their fits from one review to the next.
class ScanPlan {
 public:
  /// Fits the values that have new data, a few at a time, as `fit` would.
  void assess(const Agenda& agenda, const StudyIndex& study, const Models& models,
              const std::function<bool()>& cancelled);
  /// Gives the next round to the values whose T_c is least precise. It is hopeless once only values
  /// without a T_c keep a precision from being reached.
  [[nodiscard]] Review review(Agenda agenda, const Models& models, const Outlook& outlook) const;
  /// In the order of the parameters.
  [[nodiscard]] std::vector<LinePoint> line() const;

 private:
  struct Known {
    Standing standing;
    double own_seconds = 0;  ///< Those of this shard when it was fitted.
    int failures = 0;        ///< The latest fits without a T_c, although every size had its data.
  };
  std::map<std::string, Known> known_;  ///< By the key of the system.
};

/// For the first fit of the values that have had none.
std::vector<Task> tasks_of_new_values(const Agenda& agenda, const Models& models);

}  // namespace fixscale
