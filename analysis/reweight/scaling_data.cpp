#include "reweight/scaling_data.hpp"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <span>
#include <vector>

#include "reweight/regression.hpp"

namespace fixscale {

namespace {

/// The inverse variance of each entry, or 0 where it is missing.
Eigen::ArrayXd weights_of(const SizeData& point) {
  const Eigen::ArrayXd variance = point.covariance.diagonal();
  return (variance > 0).select(variance.inverse(), 0);
}

// Between two phases nearly all noise is that of their weights. It moves the entries along a curve,
// which leaves the straight line of the covariance by about the square of their relative error. The
// first entry, a coupling, tells that.
Eigen::MatrixXd with_curvature(const SizeData& point) {
  Eigen::MatrixXd covariance = point.covariance;
  if (point.has(0))
    covariance.diagonal() *=
        1 + std::min(36 * covariance(0, 0) / std::pow(point.value(0), 2), 0.01);
  return covariance;
}

SizeData weighted_mean(const std::vector<SizeData>& points, bool curved, bool& contradict) {
  constexpr double kFalseAlarmRate = 1e-5;
  const Eigen::Index count = points[0].value.size();
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(count);
  SizeData mean{points[0].size, 0, 0, zero, zero, zero, {}};
  // The derivatives need no optimal weights, and the values are summed about a rough mean, so that
  // nothing cancels.
  Eigen::ArrayXd totals = zero;
  for (const SizeData& point : points) {
    const Eigen::ArrayXd weight = weights_of(point);
    totals += weight;
    mean.value.array() += weight * point.value.array();
    mean.first.array() += weight * point.first.array();
    mean.second.array() += weight * point.second.array();
    mean.cpu_seconds += point.cpu_seconds;
    mean.spread = std::max(mean.spread, point.spread);
  }
  const Eigen::ArrayXd per_total = (totals > 0).select(totals.inverse(), 0);
  for (Eigen::VectorXd* sum : {&mean.value, &mean.first, &mean.second}) sum->array() *= per_total;

  Eigen::MatrixXd precision = Eigen::MatrixXd::Zero(count, count);
  mean.first_noise = {precision, precision};
  Eigen::VectorXd pull = zero;
  double chi2 = 0;
  auto dof = -static_cast<double>((totals > 0).count());
  for (const SizeData& point : points) {
    const Eigen::MatrixXd own =
        invert_covariance(curved ? with_curvature(point) : point.covariance);
    const Eigen::VectorXd distance = point.value - mean.value;
    precision += own;
    pull += own * distance;
    chi2 += distance.dot(own * distance);
    dof += static_cast<double>((point.covariance.diagonal().array() > 0).count());
    if (point.first_noise.empty()) continue;
    const Eigen::VectorXd share = weights_of(point) * per_total;
    mean.first_noise.cross += share.asDiagonal() * point.first_noise.cross * own;
    mean.first_noise.own += share.asDiagonal() * point.first_noise.own * share.asDiagonal();
  }
  mean.covariance = invert_covariance(precision);
  mean.first_noise.cross *= mean.covariance;
  mean.value += mean.covariance * pull;
  chi2 -= pull.dot(mean.covariance * pull);
  // Estimated covariances give chi^2 a longer tail, so a small excess proves nothing.
  contradict = chance_of(chi2, dof) < kFalseAlarmRate && chi2 > 1.5 * dof;
  if (contradict) mean.covariance *= chi2;
  return mean;
}

}  // namespace

void SizeData::square_deviations() {
  const Eigen::Index count = value.size();
  const Eigen::MatrixXd all = deviations.transpose() * deviations;
  covariance = all.topLeftCorner(count, count);
  first_noise = {all.bottomLeftCorner(count, count), all.bottomRightCorner(count, count)};
}

Eigen::Index ScalingSeries::entry_of(ScalingQuantity::Kind kind) const {
  return std::ranges::find(quantities, kind, &ScalingQuantity::kind) - quantities.begin();
}

Eigen::Index ScalingSeries::entry_of(ScalingQuantity::Moment moment) const {
  return std::ranges::find(quantities, moment, &ScalingQuantity::moment) - quantities.begin();
}

ScalingSeries ScalingSeries::with_only(const std::vector<Eigen::Index>& entries) const {
  const auto part_of = [](const Eigen::MatrixXd& matrix, const std::vector<Eigen::Index>& kept) {
    return matrix.size() > 0 ? Eigen::MatrixXd(matrix(kept, kept)) : matrix;
  };
  ScalingSeries part = *this;
  part.quantities.clear();
  for (const Eigen::Index entry : entries) part.quantities.push_back(quantity(entry));
  part.sizes.clear();
  std::vector<Eigen::Index> places;
  for (Eigen::Index first = 0; const SizeData& data : sizes) {
    if (std::ranges::any_of(entries, [&](Eigen::Index entry) { return data.has(entry); })) {
      part.sizes.push_back(
          {data.size,
           data.cpu_seconds,
           data.spread,
           data.value(entries),
           data.first(entries),
           data.second(entries),
           data.covariance(entries, entries),
           {part_of(data.first_noise.cross, entries), part_of(data.first_noise.own, entries)}});
      for (const Eigen::Index entry : entries) places.push_back(first + entry);
    }
    first += std::ssize(quantities);
  }
  part.covariance = part_of(covariance, places);
  return part;
}

double chance_of(double chi2, double dof) {
  if (!std::isfinite(chi2)) return 0;
  return dof < 0.5 ? 1 : cdf(complement(boost::math::chi_squared(dof), std::max(chi2, 0.0)));
}

SizeData average_on_same_blocks(const std::vector<SizeData>& points) {
  SizeData mean = points[0];
  const Eigen::ArrayXd variance = mean.covariance.diagonal();
  const Eigen::VectorXd used = (variance > 0).cast<double>();
  double total = 1;
  for (const SizeData& point : std::span(points).subspan(1)) {
    mean.cpu_seconds += point.cpu_seconds;
    const Eigen::ArrayXd own = point.covariance.diagonal();
    if (((variance > 0) && (own == 0)).any()) continue;
    const double weight = used.sum() / (variance > 0).select(own / variance, 0).sum();
    const double share = weight / (total += weight);
    for (const auto member : {&SizeData::value, &SizeData::first, &SizeData::second})
      mean.*member += share * (point.*member - mean.*member).cwiseProduct(used);
    mean.deviations +=
        share * (point.deviations - mean.deviations) * used.replicate(2, 1).asDiagonal();
  }
  if (total > 1) mean.square_deviations();
  mean.deviations = Eigen::MatrixXd();
  return mean;
}

SizeData average(const std::vector<SizeData>& points, bool& contradict) {
  contradict = false;
  if (points.size() == 1) return points[0];
  SizeData mean = weighted_mean(points, false, contradict);
  return contradict ? weighted_mean(points, true, contradict) : mean;
}

}  // namespace fixscale
