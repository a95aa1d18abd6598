#include "fit/curves/critical_window.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <set>

#include "coupling/crossing.hpp"
#include "fit/corrections.hpp"
#include "fit/curves/lone_observable.hpp"

namespace fixscale {

namespace {

// To either side, the window spans the range over which the first coupling's tangent changes by
// this share of its value. Further out the curves flatten, and say nothing of their slopes at
// beta_c.
constexpr double kChangeInWindow = 0.5;

CurveSet curves_of(const ScalingSeries& series, const std::vector<MeanPoint>& points) {
  CurveSet curves;
  for (const MeanPoint& point : points) {
    Named<Curve> nodes;
    for (Eigen::Index i = 0; const ScalingQuantity& quantity : series.quantities) {
      if (quantity.kind == ScalingQuantity::Kind::coupling && point.covariance(i, i) > 0)
        nodes.emplace_back(quantity.name,
                           Curve{{point.beta, point.value(i), std::sqrt(point.covariance(i, i))}});
      ++i;
    }
    curves.add(point.size, point.beta, nodes);
  }
  return curves;
}

/// The half width at one size, from the shortest secant around `beta` that is significant.
std::optional<double> width_from_secant(const Curve& curve, double beta) {
  constexpr double kSignificant = 5;
  const std::optional<Node> centre = interpolate(curve, beta);
  if (!centre || curve.size() < 2) return std::nullopt;
  auto high = std::ranges::lower_bound(curve.begin() + 1, curve.end(), beta, {}, &Node::beta);
  for (auto low = high - 1;;) {
    const double rise = std::abs(high->value - low->value);
    if (rise > kSignificant * std::hypot(low->error, high->error))
      return kChangeInWindow * std::abs(centre->value) * (high->beta - low->beta) / rise;
    if (low == curve.begin() && high + 1 == curve.end()) return std::nullopt;
    if (low != curve.begin()) --low;
    if (high + 1 != curve.end()) ++high;
  }
}

std::optional<Window> first_guess(const ScalingSeries& series,
                                  const std::vector<MeanPoint>& points) {
  if (series.quantities[0].kind != ScalingQuantity::Kind::coupling)
    return window_by_collapse(points, series.dim);
  const CurveSet curves = curves_of(series, points);
  const CurveSet::Family* const family = find_named(curves.families(), series.quantities[0].name);
  if (family == nullptr) return std::nullopt;
  // Curves that merely merge, as they do far from beta_c, would pass for a fixed point.
  std::optional<Node> crossing = find_crossing(curves, series.quantities[0].name);
  for (auto smaller = family->begin(); !crossing && smaller != family->end(); ++smaller)
    crossing = find_crossing(smaller->second, family->rbegin()->second);
  if (!crossing) return std::nullopt;
  Window window{crossing->beta};
  std::vector<std::pair<int, double>> widths;
  for (const auto& [size, curve] : *family) {
    if (const auto width = width_from_secant(curve, window.beta); width > 0)
      widths.emplace_back(size, *width);
  }
  if (widths.empty()) return std::nullopt;
  if (widths.size() > 1) {
    window.thermal = std::clamp(std::log(widths.front().second / widths.back().second) /
                                    std::log(1.0 * widths.back().first / widths.front().first),
                                0.3, 1.0 * series.dim);
  }
  const auto& [size, width] = widths[widths.size() / 2];
  window.width = width * std::pow(size, window.thermal);
  return window;
}

/// False if the fit is too rough for that.
bool rescale(const Solution& fit, Window& window) {
  const ScalingSeries& series = fit.law().series()[0];
  const Fitted thermal = fit.estimate(PowerLaw::kThermal);
  const SizeData& middle = series.sizes[series.sizes.size() / 2];
  if (!(thermal.error < 0.3) || !middle.has(0) || middle.first(0) == 0) return false;
  const bool by_coupling = series.quantities[0].kind == ScalingQuantity::Kind::coupling;
  const int size = by_coupling ? middle.size : series.sizes.back().size;
  const double width =
      by_coupling ? kChangeInWindow * std::abs(middle.value(0) / middle.first(0)) : window.at(size);
  window.thermal = std::clamp(thermal.value, 0.2, 1.0 * series.dim);
  window.width = width * std::pow(size, window.thermal);
  return true;
}

/// A coarse grid that shrinks with L has the same few places on every curve, which leave its slope
/// open. So the window grows, by at most a factor of two, until one size has enough points in it.
void widen(const std::vector<MeanPoint>& points, Window& window) {
  constexpr std::size_t kEnough = 8;
  std::map<int, std::multiset<double>> distances;
  for (const MeanPoint& point : points)
    distances[point.size].insert(std::abs(point.beta - window.beta) / window.at(point.size));
  double needed = HUGE_VAL;
  for (const auto& [size, own] : distances) {
    if (own.size() >= kEnough) needed = std::min(needed, *std::next(own.begin(), kEnough - 1));
  }
  if (std::isfinite(needed)) window.width *= std::clamp(1.1 * needed, 1.0, 2.0);
}

/// Moves the window to beta_c. Empty if it does not settle among the data.
std::optional<Collapse> settle(const ScalingSeries& series, const std::vector<MeanPoint>& points,
                               const FitOptions& options, Window& window) {
  // Points come and go at the edges while the width changes, so that stops early.
  constexpr int kRescalings = 4;
  constexpr int kMostMoves = 12;
  widen(points, window);
  for (int moves = 0;; ++moves) {
    Collapse found = collapse(series, points, window);
    if (found.series.sizes.size() < 3) return found;
    const std::vector<ScalingSeries> alone{found.series};
    const PowerFit fit = locating_fit(alone, options);
    const Fitted beta_c = fit.estimate(fit.law().beta_c(0));
    const double reach = 1 / found.series.sizes.back().spread;
    const double distance = std::abs(beta_c.value - window.beta);
    if (!std::isfinite(distance)) return std::nullopt;
    if (moves >= kRescalings && distance < 0.02 * reach) return found;
    if (moves == kMostMoves)
      return distance < 0.1 * reach + beta_c.error ? std::optional(found) : std::nullopt;
    const double down = series.control_scale ? reach : std::min(reach, window.beta / 2);
    window.beta += std::clamp(beta_c.value - window.beta, -down, reach);
    if (moves < kRescalings && rescale(fit, window)) widen(points, window);
  }
}

}  // namespace

CriticalWindow find_critical_window(const ScalingSeries& series, std::vector<MeanPoint> points,
                                    const FitOptions& options, const PointErrors& errors) {
  const double caution = errors.caution;
  constexpr double kFalseAlarmRate = 1e-3;
  constexpr double kFewestForScatter = 8;
  constexpr double kLeastRatio = 0.1;
  const std::optional<Window> guess = first_guess(series, points);
  CriticalWindow found{series, guess.value_or(Window{}), {}};
  if (const auto known = assumptions_of(options)) found.window.omega = known->omega;
  const std::optional<Collapse> settled =
      guess ? settle(series, points, options, found.window) : std::nullopt;
  const auto is_below = [&](const MeanPoint& point) { return point.beta < found.window.beta; };
  if (!settled || std::ranges::all_of(points, is_below) || std::ranges::none_of(points, is_below)) {
    found.window = {};
    found.warnings.push_back(
        {"out-of-reach",
         std::string(series.quantities[0].kind == ScalingQuantity::Kind::coupling
                         ? "the couplings do not clearly cross"
                         : "the curves of three sizes do not collapse") +
             " within the simulated range; add values of beta on both sides of beta_c"});
    return found;
  }
  found.series = settled->series;
  const double chi2 = caution * settled->chi2;
  const double ratio = chi2 / settled->dof;
  // Quantities that are correlated in an unknown way may count as one.
  const double chance = chance_of(settled->chi2, settled->dof / caution);
  const bool share_runs = std::ranges::any_of(points, &MeanPoint::shares_run);
  if (errors.from_scatter && !share_runs && settled->dof > kFewestForScatter) {
    // Common curves resolve more than those of single sizes did.
    for (MeanPoint& point : points)
      point.covariance *= std::max(chi2 / (settled->dof - 2), kLeastRatio);
    found.series = collapse(series, points, found.window).series;
  } else if (chance < kFalseAlarmRate) {
    for (MeanPoint& point : points) point.covariance *= ratio;
    found.series = collapse(series, points, found.window).series;
    found.warnings.push_back(
        {"contradiction",
         fmt::format("the points scatter about smooth curves by more than their errors (chi2/dof "
                     "is {:.0f}/{:.0f}), so these are enlarged {:.1f} times",
                     chi2, settled->dof, std::sqrt(ratio))});
  } else if (!share_runs && settled->dof > 4 && 1 - chance < kFalseAlarmRate && ratio < 0.4) {
    for (MeanPoint& point : points) point.shares_run = true;
    found.series = collapse(series, points, found.window).series;
    found.warnings.push_back(
        {"correlated", fmt::format("the curves are smoother than the errors allow (chi2/dof is "
                                   "{:.1f}/{:.0f}), as if their "
                                   "points shared a run or were reweighted; so the errors are "
                                   "enlarged to cover any correlation",
                                   chi2, settled->dof)});
  }
  return found;
}

}  // namespace fixscale
