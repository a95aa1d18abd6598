#include "reweight/controls.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "reweight/regression.hpp"

namespace fixscale {
namespace {

constexpr double kBlocksPerControl = 10;
constexpr double kBlocksForCouplings = 30;
constexpr double kControlInErrors = 6;

/// Its distance from zero in errors; NaN if it has not varied.
double significance(const Resamples& control, const Jackknife& jackknife) {
  const double error = jackknife.error(control);
  return error > 1e-12 * std::abs(control(0)) ? std::abs(control(0)) / error : NAN;
}

}  // namespace

Controls::Controls(const Expansion& plain, const Schema& schema) {
  const Jackknife& jackknife = plain.jackknife();
  const double room = (jackknife.effective_blocks() - kBlocksForCouplings) / kBlocksPerControl;
  std::vector<Resamples> kept;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::control || static_cast<double>(kept.size()) >= room) continue;
    Resamples samples = plain[quantity.name].at(0);
    // A control that is plainly not zero has not been sampled in equilibrium.
    if (significance(samples, jackknife) < kControlInErrors) {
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
  const Eigen::ArrayXd leverage = leverages(deviations_, jackknife);
  unbiasing_ = jackknife.influences() * leverage / (1 - leverage);
  // Only the residuals count.
  unbiasing_ -= deviations_ * (inverse_covariance_ * (deviations_.transpose() * unbiasing_));
}

void Controls::correct(Taylor::Coefficients& means, const Jackknife& jackknife) const {
  if (empty()) return;
  for (auto column : means.colwise()) {
    const Eigen::VectorXd own = jackknife.deviations(column);
    const Eigen::VectorXd cross = deviations_.transpose() * own;
    column += unbiasing_.dot(own) - (samples_ * (inverse_covariance_ * cross)).array();
  }
}

std::optional<std::string> check_controls(const Expansion& plain, const Schema& schema) {
  std::vector<std::string> failed;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::control) continue;
    const double errors = significance(plain[quantity.name].at(0), plain.jackknife());
    if (errors >= kControlInErrors)
      failed.push_back(fmt::format("{} by {:.3g}", quantity.name, errors));
  }
  if (failed.empty()) return std::nullopt;
  return fmt::format(
      "control variates miss zero and are left out ({} errors); the chains are not in equilibrium, "
      "have missed rare events, or the update is wrong",
      fmt::join(failed, ", "));
}

}  // namespace fixscale
