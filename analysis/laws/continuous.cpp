#include "laws/continuous.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "laws/background.hpp"

namespace fixscale {

namespace {

using Kind = ScalingQuantity::Kind;

constexpr double kUnconstrained = 30;
// A quantity that is analytic in beta changes by its own size over about beta / this.
constexpr double kAnalyticRate = 3;
// Some thirty times what the square and cubic lattices have, so that the data decide.
constexpr double kLargeBackground = 5;
constexpr double kLargeLattice = 3;

/// Null if no size has the entry.
const SizeData* last_with(const ScalingSeries& series, Eigen::Index entry) {
  for (const SizeData& data : series.sizes | std::views::reverse) {
    if (entry < data.value.size() && data.has(entry)) return &data;
  }
  return nullptr;
}

bool has_background(const ScalingSeries& series) {
  const Eigen::Index chi = series.entry_of(Kind::susceptibility);
  return last_with(series, chi) != nullptr &&
         series.quantity(chi).moment == ScalingQuantity::Moment::chi;
}

}  // namespace

std::optional<Fitted> local_power(const ScalingSeries& series, Kind kind, double ratio) {
  return local_power(series, series.entry_of(kind), ratio);
}

std::optional<Fitted> local_power(const ScalingSeries& series, Eigen::Index i, double ratio) {
  const SizeData* const large = last_with(series, i);
  if (large == nullptr) return std::nullopt;
  const SizeData* small = nullptr;
  for (const SizeData& data : series.sizes) {
    if (data.has(i) && (small == nullptr || data.size <= ratio * large->size)) small = &data;
  }
  if (small == large) return std::nullopt;
  const double span = std::log(1.0 * large->size / small->size);
  return Fitted{.value = (large->value(i) - small->value(i)) / span,
                .error = std::sqrt(large->covariance(i, i) + small->covariance(i, i)) / span};
}

PowerLaw::PowerLaw(const std::vector<ScalingSeries>& series, Ansatz ansatz)
    : Law(series, ansatz.range), ansatz_(std::move(ansatz)) {
  lay_out(index(quantities().size(), kConstant), kOfSeries);
  const Eigen::VectorXd guess = first_guess();
  const Eigen::VectorXd widths = universal_widths(ansatz_.leading);
  for (Eigen::Index i = 0; i < widths.size(); ++i) set_prior(i, guess(i), widths(i));
  for (std::size_t s = 0; s < series.size(); ++s) {
    set_prior(own(s, kSlopeFactor), guess(own(s, kSlopeFactor)), s == 0 ? 0 : kUnconstrained);
    set_prior(own(s, kChiFactor), guess(own(s, kChiFactor)), kUnconstrained);
    set_own_priors(s);
  }
}

// Pure powers through the largest sizes. The priors about them are too wide to matter, but the
// search needs a start from which the background is small.
Eigen::VectorXd PowerLaw::first_guess() const {
  Eigen::VectorXd guess = prior_mean();
  const ScalingSeries& fullest = *std::ranges::max_element(
      series(), {}, [](const ScalingSeries& one) { return one.sizes.size(); });
  guess(kThermal) = local_power(fullest, Kind::slope, 0.3).value_or(Fitted{1}).value;
  guess(kMagnetic) = local_power(fullest, Kind::susceptibility, 0.3).value_or(Fitted{2}).value;
  guess(kOmega) = ansatz_.omega;
  if (const std::optional<Published>& held = ansatz_.held) {
    guess(kThermal) = 1 / held->nu.value;
    guess(kMagnetic) = 2 - held->eta.value;
  }
  std::vector<bool> known(quantities().size());
  for (std::size_t s = 0; s < series().size(); ++s) {
    for (Eigen::Index i = 0; i < std::ssize(series()[s].quantities); ++i) {
      const SizeData* const data = last_with(series()[s], i);
      if (data == nullptr) continue;
      const std::size_t q = shared(s, i);
      double& constant = guess(index(q, kConstant));
      if (quantities()[q].kind == Kind::susceptibility) {
        guess(own(s, kChiFactor)) = data->value(i) - guess(kMagnetic) * std::log(data->size);
      } else if (quantities()[q].kind == Kind::slope) {
        const double sum = data->value(i) - guess(kThermal) * std::log(data->size);
        double& factor = guess(own(s, kSlopeFactor));
        (known[q] ? factor : constant) = sum - (known[q] ? constant : factor);
      } else if (!known[q]) {
        constant = data->value(i);
      }
      known[q] = true;
    }
  }
  return guess;
}

Eigen::VectorXd PowerLaw::universal_widths(double leading) const {
  Eigen::VectorXd widths = Eigen::VectorXd::Constant(universal_count(), kUnconstrained);
  widths(kOmega) = ansatz_.omega_width;
  if (const std::optional<Published>& held = ansatz_.held) {
    widths(kThermal) = held->nu.error / std::pow(held->nu.value, 2);
    widths(kMagnetic) = held->eta.error;
  }
  const double g = ansatz_.higher > 0 ? ansatz_.higher * leading / ansatz_.leading : 0;
  for (std::size_t q = 0; q < quantities().size(); ++q) {
    const double constant = quantities()[q].kind == Kind::susceptibility ? 0 : 10 * kUnconstrained;
    widths.segment(index(q, kConstant), kOfQuantity) =
        quantities()[q].unit *
        Eigen::Vector4d(constant, leading, ansatz_.second_order * g * g, 4 * g * g * g);
  }
  return widths;
}

void PowerLaw::set_own_priors(std::size_t s) {
  const bool reference = s == ansatz_.reference;
  set_prior(own(s, kU), reference ? 1 : 0, reference ? 0 : 2);
  set_prior(own(s, kURate), 0, kAnalyticRate);
  set_prior(own(s, kChiRate), 0, kAnalyticRate);
  if (!has_background(series()[s])) return;
  set_prior(own(s, kBackground), 0, kLargeBackground);
  set_prior(own(s, kBackgroundRate), 0, kLargeBackground * kAnalyticRate);
  set_prior(own(s, kResonance), 0, series()[s].dim == 2 ? kLargeLattice : 0);
  set_prior(own(s, kLattice), 0, kLargeLattice);
  set_prior(own(s, kPerComponent), 0.6, 0.4);
}

Eigen::MatrixXd PowerLaw::further_terms(std::size_t s) const {
  return FurtherTerms(*this, s).covariance(ansatz_.terms[s]);
}

std::vector<Dual> PowerLaw::predict(std::size_t s, const SizeData& data,
                                    std::span<const Dual> parameters) const {
  const ScalingSeries& one = series()[s];
  const auto universal = [&](std::size_t q, OfQuantity which) -> const Dual& {
    return parameters[static_cast<std::size_t>(index(q, which))];
  };
  const std::span<const Dual> of_series = parameters.last(kOfSeries);
  const Dual zero = 0 * parameters[0];
  const double log_size = std::log(data.size);
  const Dual decay = exp(-log_size * parameters[kOmega]);
  const Dual w = of_series[kU] * decay;

  // The singular parts, and their derivatives in beta. Those that are no rows are as measured.
  const std::size_t count = one.quantities.size();
  std::vector<Dual> values(count);
  std::vector<Dual> rates(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto entry = static_cast<Eigen::Index>(i);
    const std::size_t q = shared(s, entry);
    rates[i] = zero + data.first(entry);
    values[i] = zero + data.value(entry);
    if (q == quantities().size()) continue;
    const Dual higher = universal(q, kH) + w * universal(q, kK);
    values[i] = universal(q, kConstant) + w * Dual(universal(q, kG) + w * higher);
    if (one.quantities[i].kind == Kind::susceptibility)
      values[i] += of_series[kChiFactor] + log_size * parameters[kMagnetic];
    if (one.quantities[i].kind != Kind::slope || !data.has(entry)) continue;
    const Eigen::Index parent = one.quantities[i].parent;
    const std::size_t p = shared(s, parent);
    const Dual power = values[i] + of_series[kSlopeFactor] + log_size * parameters[kThermal];
    Dual analytic = of_series[kURate] * decay * Dual(universal(p, kG) + 2 * w * universal(p, kH));
    if (one.quantity(parent).kind == Kind::susceptibility) analytic += of_series[kChiRate];
    rates[static_cast<std::size_t>(parent)] =
        std::copysign(1.0, data.first(parent)) * exp(power) + analytic / one.analytic_scale();
  }

  // The background acts a little above and below beta_c, which also gives its share of the slopes.
  // In two dimensions its L^-7/4 nearly resonates with the lattice's L^-2.
  if (has_background(one)) {
    const auto chi = static_cast<std::size_t>(one.entry_of(Kind::susceptibility));
    const Dual level =
        of_series[kBackground] + 4 * (1 - std::pow(data.size, -0.25)) * of_series[kResonance];
    const auto at = [&](double shift) {
      std::vector<Dual> moved(count);
      for (std::size_t i = 0; i < count; ++i) moved[i] = values[i] + shift * rates[i];
      const Dual share = Dual(level + shift / one.analytic_scale() * of_series[kBackgroundRate]) *
                         exp(of_series[kChiFactor] - moved[chi]);
      add_background(one, data.size, {share, of_series[kLattice], of_series[kPerComponent]}, moved);
      return moved;
    };
    const double step = 1e-4 / data.spread;
    const std::vector<Dual> above = at(step);
    const std::vector<Dual> below = at(-step);
    for (std::size_t i = 0; i < count; ++i) {
      values[i] = (above[i] + below[i]) / 2;
      rates[i] = (above[i] - below[i]) / (2 * step);
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (one.quantities[i].kind == Kind::slope)
      values[i] = log(abs(rates[static_cast<std::size_t>(one.quantities[i].parent)]));
  }
  return values;
}

}  // namespace fixscale
