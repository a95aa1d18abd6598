#include "fixscale/analysis/controls.hpp"

#include <cmath>
#include <vector>

#include "fixscale/analysis/fixed_coupling.hpp"

namespace fixscale {
namespace {

constexpr double kBlocksPerControl = 10;
constexpr double kBlocksForCouplings = 30;
constexpr double kControlInErrors = 6;

}  // namespace

Controls::Controls(const Expansion& plain, const Schema& schema) {
  const Jackknife& jackknife = plain.jackknife();
  const double room = (jackknife.effective_blocks() - kBlocksForCouplings) / kBlocksPerControl;
  std::vector<Samples> kept;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::control || static_cast<double>(kept.size()) >= room) continue;
    Samples samples = plain[quantity.name].at(0);
    // A control that is plainly not zero has not been sampled in equilibrium.
    if (std::abs(samples(0)) < kControlInErrors * jackknife.error(samples)) {
      kept.push_back(std::move(samples));
    }
  }
  if (kept.empty()) return;
  const auto count = static_cast<Eigen::Index>(kept.size());
  samples_.resize(jackknife.shares().size() + 1, count);
  deviations_.resize(jackknife.shares().size(), count);
  for (Eigen::Index i = 0; i < count; ++i) {
    samples_.col(i) = kept[static_cast<std::size_t>(i)];
    deviations_.col(i) = jackknife.deviations(samples_.col(i));
  }
  inverse_covariance_ = invert_covariance(deviations_.transpose() * deviations_);
}

void Controls::correct(Taylor::Coefficients& means, const Jackknife& jackknife) const {
  if (empty()) return;
  for (auto column : means.colwise()) {
    const Eigen::VectorXd cross = deviations_.transpose() * jackknife.deviations(column);
    column -= (samples_ * (inverse_covariance_ * cross)).array();
  }
}

}  // namespace fixscale
