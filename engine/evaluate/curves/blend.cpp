#include "evaluate/curves/blend.hpp"

#include <algorithm>
#include <cmath>

namespace fixscale {

Ingredient::Ingredient(const FitPoint& point)
    : samples(static_cast<double>(point.analysis.outline().measurements) /
              (2 * longest_tau(point.analysis.outline()))),
      spread(point.analysis.spread()),
      has_shared_blocks(!point.ladder_chains.empty()) {
  if (point.shares_run) group.emplace();
  if (has_shared_blocks) group = point.ladder_chains.begin()->first;
}

void Blend::add(const Ingredient& point, double shift, const Estimate& estimate) {
  if (!estimate.value || !estimate.error) return;
  const double weight = point.samples * std::exp(-std::pow(shift * point.spread, 2));
  weights_ += weight;
  values_ += weight * *estimate.value;
  if (!point.group) {
    variances_ += std::pow(weight * *estimate.error, 2);
    return;
  }
  Group& group = groups_[*point.group];
  const Eigen::Map<const Eigen::VectorXd> deviations(estimate.deviations.data(),
                                                     std::ssize(estimate.deviations));
  if (group.deviations.size() == 0) group.deviations.setZero(deviations.size());
  if (!point.has_shared_blocks || group.deviations.size() != deviations.size()) {
    group.errors += weight * *estimate.error;
  } else {
    group.deviations += weight * deviations;
  }
}

Estimate Blend::mean() const {
  if (weights_ == 0) return {};
  double variance = variances_;
  for (const auto& [chain, group] : groups_)
    variance += std::pow(group.deviations.norm() + group.errors, 2);
  return {values_ / weights_, std::sqrt(variance) / weights_, {}, {}};
}

}  // namespace fixscale
