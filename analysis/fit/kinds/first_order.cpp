#include "fit/kinds/first_order.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <ranges>

#include "fit/budget.hpp"
#include "fit/kinds/drift_fit.hpp"
#include "fixscale/internal/volume.hpp"

// At beta_c the ordered phases have the probability p, and M^2 is V^2 m^2 there and nearly 0
// elsewhere (Borgs and Kotecky 1990). With the latent heat l per site, and up to terms in 1/V,
//
//   U4 = 1/p        d ln chi / d beta = (1 - p) l V
//
// The specific heat peaks where p = 1/2, which is at beta_c + ln(1/p - 1) / (l V).

namespace fixscale {
namespace {

using Moment = ScalingQuantity::Moment;

// Once the two phases are clear, what is left of a size falls at least as 1/L.
constexpr double kFading = 1;

/// ln Rxi of one size, moved to where U4 has the value `fixed`.
Fitted log_length(const SizeData& data, Eigen::Index u4, Eigen::Index r_xi, double fixed) {
  const double length = data.value(r_xi);
  const Eigen::Vector2d gradient(-data.first(r_xi) / data.first(u4) / length, 1 / length);
  const std::array both{u4, r_xi};
  const double move = gradient(0) * (data.value(u4) - fixed);
  return {.value = std::log(length) + move,
          .error = std::hypot(std::sqrt(gradient.dot(data.covariance(both, both) * gradient)),
                              move / 4)};
}

/// Between the largest size that determines it, and one of at most 2/3 of that.
std::optional<Fitted> growth_of_order(const ScalingSeries& series) {
  constexpr double kRoughest = 0.08;
  const Eigen::Index u4 = series.entry_of(Moment::u4);
  const Eigen::Index r_xi = series.entry_of(Moment::r_xi);
  const auto counts = [&](const SizeData& data) { return data.has(u4) && data.has(r_xi); };
  const auto sizes = series.sizes | std::views::reverse;
  for (const SizeData& large : sizes) {
    const auto small = std::ranges::find_if(sizes, [&](const SizeData& data) {
      return counts(data) && 3 * data.size <= 2 * large.size;
    });
    if (!counts(large) || small == sizes.end()) continue;
    const Fitted from = log_length(*small, u4, r_xi, small->value(u4));
    const Fitted to = log_length(large, u4, r_xi, small->value(u4));
    const double span = std::log(1.0 * large.size / small->size) * series.dim / 2;
    const Fitted power{.value = (to.value - from.value) / span,
                       .error = std::hypot(from.error, to.error) / span};
    if (power.error < kRoughest) return power;
  }
  return std::nullopt;
}

struct HeatsOfSizes {
  std::vector<double> sizes, values, variances;
};

HeatsOfSizes heats_of_sizes(const ScalingSeries& series) {
  const Eigen::Index u4 = series.entry_of(Moment::u4);
  const Eigen::Index slope = series.entry_of(Moment::chi) + 1;
  HeatsOfSizes heats;
  for (const SizeData& data : series.sizes) {
    if (!data.has(u4) || !data.has(slope) || data.value(u4) <= 1) continue;
    const double inverse = data.value(u4);
    const double heat = std::exp(data.value(slope)) / (1 - 1 / inverse) /
                        volume_of(series.volume, series.lattice_dim, data.size);
    const Eigen::Vector2d gradient(-heat / (inverse * (inverse - 1)), heat);
    const std::array both{u4, slope};
    heats.sizes.push_back(data.size);
    heats.values.push_back(heat);
    heats.variances.push_back(gradient.dot(data.covariance(both, both) * gradient));
  }
  return heats;
}

/// The limit of the sizes' own values.
std::optional<Fitted> heat_of_mixing_sizes(const HeatsOfSizes& heats, int dim) {
  if (heats.sizes.size() < 3) return std::nullopt;
  const auto as_array = [](const std::vector<double>& list) {
    return Eigen::Map<const Eigen::ArrayXd>(list.data(), std::ssize(list));
  };
  const Eigen::VectorXd values = as_array(heats.values);
  const Eigen::MatrixXd noise = as_array(heats.variances).matrix().asDiagonal();
  const std::vector<Fitted> results =
      average_over_drifts(heats.values.back(), kFading, [&](const Drift& drift) {
        const Eigen::LLT<Eigen::MatrixXd> total(
            noise + drift_covariance(drift, as_array(heats.sizes), dim));
        Eigen::VectorXd weights = total.solve(Eigen::VectorXd::Ones(values.size()));
        const double precision = weights.sum();
        weights /= precision;
        const double limit = weights.dot(values);
        const Eigen::VectorXd rest = values.array() - limit;
        const double statistical = weights.dot(noise * weights);
        return DriftTrial{
            {with_more_error({limit, std::sqrt(statistical)}, 1 / precision - statistical)},
            -(rest.dot(total.solve(rest)) + log_determinant(total) + std::log(precision)) / 2};
      });
  if (results.empty() || !(results[0].value > 3 * results[0].error)) return std::nullopt;
  return results[0];
}

// A pure phase reaches its limit exponentially. So it is nearer to it than a mixing size would be,
// whose distance falls as 1/V.
std::optional<Fitted> heat_of_pure_phases(const ScalingSeries& series, const HeatsOfSizes& heats,
                                          const Fitted& beta_c) {
  std::optional<Fitted> best;
  for (const PhaseGap& phases : series.gaps) {
    const double shift = beta_c.value - phases.beta;
    if (std::abs(shift) > phases.reach || heats.sizes.empty()) continue;
    const double heat = phases.gap + shift * phases.slope;
    const double distance =
        std::hypot(heats.values.back() - heat, std::sqrt(heats.variances.back()));
    const double left = distance * std::pow(heats.sizes.back() / phases.size, series.dim);
    const Fitted own = with_more_error({heat, phases.error},
                                       left * left + std::pow(phases.slope * beta_c.error, 2));
    if (!best || own.error < best->error) best = own;
  }
  return best;
}

// U4 passes its limit before it turns back to it, so that is left more open.
std::optional<Fitted> shift_of_peaks(const ScalingSeries& series, const Fitted& heat) {
  const std::optional<DriftFit> fit = fit_drift(series, series.entry_of(Moment::u4), kFading / 2);
  if (!fit || !(fit->limit.value - 1 > 2 * fit->limit.error)) return std::nullopt;
  const double odds = fit->limit.value - 1;
  const double shift = std::log(odds) / heat.value;
  const auto part = [&](double Fitted::* error) {
    return std::hypot(fit->limit.*error / odds, shift * heat.*error) / heat.value;
  };
  return with_more_error({shift, part(&Fitted::statistical)},
                         std::pow(part(&Fitted::systematic), 2));
}

}  // namespace

Coexistence::Coexistence(const ScalingSeries& series)
    : steepness(local_power(series, ScalingQuantity::Kind::slope, 2.0 / 3)) {
  if (steepness && steepness->error >= 0.04 * series.dim)
    steepness = local_power(series, ScalingQuantity::Kind::slope, 1.0 / 3);
  if (steepness)
    steepness = {.value = steepness->value / series.dim, .error = steepness->error / series.dim};
  if (!series.is_held) order = growth_of_order(series);
}

bool Coexistence::is_clear() const {
  if (!steepness) return false;
  const bool as_the_volume = steepness->value > kFirstOrderShare && steepness->error < 0.04;
  if (!order) return as_the_volume;
  const double least = order->value - 3 * order->error;
  return (as_the_volume && least > 0.05) || (is_near() && least > 0.2);
}

bool Coexistence::is_near() const {
  return steepness && steepness->value - steepness->error > 0.75;
}

bool Coexistence::recedes() const { return order && order->value + 2 * order->error < -0.03; }

void fit_first_order(const ScalingSeries& series, Exponents& exponents) {
  const std::optional<DriftFit> fit = fit_best_drift(series, true);
  if (!fit) {
    exponents.warnings.push_back({"too-few-sizes",
                                  "beta_c needs three sizes near it whose chains cross between the "
                                  "phases; --update multicanonical helps them"});
    return;
  }
  fit->write_to(exponents);
  if (series.control_scale) return;
  const HeatsOfSizes heats = heats_of_sizes(series);
  std::optional<Fitted>& heat = exponents.latent_heat;
  if (Coexistence(series).is_clear()) heat = heat_of_mixing_sizes(heats, series.dim);
  if (const std::optional<Fitted> pure = heat_of_pure_phases(series, heats, fit->beta_c);
      pure && (!heat || pure->error < heat->error)) {
    heat = pure;
    exponents.law += " The latent heat is from a size whose replicas stay in their phases.";
  }
  if (!heat) {
    exponents.warnings.push_back(
        {"unmeasured", "the sizes do not yet determine the latent heat; add larger ones"});
  } else if (series.boundary == Boundary::periodic) {
    exponents.shift = shift_of_peaks(series, *heat);
  }
}

}  // namespace fixscale
