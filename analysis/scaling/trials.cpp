#include "scaling/trials.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace fixscale {

namespace {

using Model = ScalingModel;
using Kind = ScalingQuantity::Kind;

constexpr std::array<double, 5> kLengths{1, 1.4, 2, 2.8, 4};
constexpr double kCautiousLength = 2;
// Where omega is unknown, Gaussians about these add up to a prior that is flat in its logarithm.
constexpr std::array<double, 6> kOmegas{0.3, 0.45, 0.67, 1, 1.5, 2.2};
constexpr double kOmegaWidth = 0.2;
constexpr double kWideG = 3;
// No quantity's g is much larger than this many times those of the couplings.
constexpr double kGOverCouplings = 3;
constexpr double kSmallestCalibratingG = 0.03;

/// What the exponents of the further terms are made of.
struct Powers {
  double thermal = 1.5;
  double magnetic = 1.9;
  int dim = 0;
};

/// The terms that the theory predicts besides the leading one. At length 1 their sizes are about
/// those that the Ising and Blume-Capel models have. No trial has smaller ones: the evidence
/// would favour that even where it is wrong, because the exponents can absorb what is left over.
std::vector<Term> predicted_terms(const Powers& powers, const FitOptions& options, double length) {
  // In two dimensions the mode F is so small against chi that the same background weighs far more.
  const double factor = powers.dim <= 2 ? 6 : 1;
  const double background = powers.magnetic;
  std::vector<Term> terms{
      {background, 0.4},                         // The analytic background of chi.
      {2, 0.4},                                  // The lattice breaks the symmetry of rotations.
      {background + powers.thermal, 0.3, true},  // The background's slope.
      {background + powers.dim - powers.thermal, 0.3},  // The field in the thermal scaling field.
      {4, 2}};
  for (Term& term : terms) term.size *= factor;
  // This one stands for all higher orders too. With its size, precise Blume-Capel data give the
  // same exponents from L = 6, 7 and 8; with a sixth of it, nu from L = 6 is two errors too low.
  terms.push_back({6, 60});
  for (Term& term : terms) term.size *= std::pow(length, term.exponent);
  for (std::size_t i = 1; i < options.omega.size(); ++i) terms.push_back({options.omega[i], 0.5});
  return terms;
}

/// The root mean square of g, in the quantities' units.
struct SizeOfG {
  double seen = 0;     ///< Over all quantities, as far as it is significant.
  double allowed = 0;  ///< Over the couplings, which determine it best, with their errors.
};

SizeOfG size_of_g(const Solution& solution) {
  const Model& model = solution.model();
  SizeOfG sums;
  double couplings = 0;
  for (std::size_t q = 0; q < model.quantities().size(); ++q) {
    const Fitted g = solution.estimate(model.index(q, Model::kG));
    const double square = std::pow(g.value / model.quantities()[q].unit, 2);
    const double variance = std::pow(g.error / model.quantities()[q].unit, 2);
    if (square > 9 * variance) sums.seen += square - variance;
    if (model.quantities()[q].kind != Kind::coupling) continue;
    sums.allowed += square + variance;
    ++couplings;
  }
  return {std::sqrt(sums.seen / static_cast<double>(model.quantities().size())),
          couplings > 0 ? std::sqrt(sums.allowed / couplings) : 1};
}

Ansatz cautious_ansatz(const Powers& powers, const FitOptions& options, double omega) {
  return {.min_size = options.min_size,
          .thermal = powers.thermal,
          .omega = omega,
          .leading_size = options.corrections ? kWideG : 0,
          .typical_g = options.corrections ? 0.3 : 0,
          .terms = predicted_terms(powers, options, kCautiousLength)};
}

Powers powers_of(const Solution& solution) {
  // Data without chi say nothing of eta. It is seldom larger than the 2D Ising model's.
  constexpr double kCautiousMagnetic = 1.75;
  const Model& model = solution.model();
  const int dim = model.series()[0].dim;
  const bool has_chi =
      std::ranges::count(model.quantities(), Kind::susceptibility, &Model::Shared::kind) > 0;
  return {
      std::clamp(solution.parameters()(Model::kThermal), 0.3, std::max(dim - 0.2, 0.3)),
      has_chi ? std::clamp(solution.parameters()(Model::kMagnetic), 1.0, 3.0) : kCautiousMagnetic,
      dim};
}

/// The fit in which the series with the largest leading correction has u = 1. Then g is a linear
/// parameter, and is not lost with u where a series is improved.
Solution with_best_reference(const std::vector<ScalingSeries>& series, Ansatz ansatz) {
  if (series.size() == 1) return {series, ansatz};
  // With powers of w, several u give the same correction, and the fit may settle on a wrong one.
  const double typical_g = std::exchange(ansatz.typical_g, 0);
  Solution linear(series, ansatz);
  for (std::size_t tries = 1; tries < series.size(); ++tries) {
    const auto size_of = [&](std::size_t s) {
      return std::abs(linear.parameters()(Model::index(s, Model::kU)));
    };
    for (std::size_t s = 0; s < series.size(); ++s) {
      if (size_of(s) > size_of(ansatz.reference)) ansatz.reference = s;
    }
    if (ansatz.reference == linear.ansatz().reference) break;
    linear = Solution(series, ansatz);
  }
  ansatz.typical_g = typical_g;
  return {series, ansatz, &linear};
}

/// Fits twice: the first fit tells how large the leading correction is, and so how large its
/// powers and products may be.
Solution settle_leading(const std::vector<ScalingSeries>& series, Ansatz ansatz) {
  if (ansatz.leading_size == 0) return {series, ansatz};
  const double omega_width = std::exchange(ansatz.omega_width, 0);
  ansatz.amplitudes.assign(series.size(), 1);
  const Solution wide = with_best_reference(series, ansatz);
  ansatz.reference = wide.ansatz().reference;
  const SizeOfG g = size_of_g(wide);
  ansatz.typical_g = std::min(std::max(g.seen, g.allowed), 1.0);
  ansatz.leading_size = kGOverCouplings * ansatz.typical_g;
  ansatz.calibrated =
      series.size() > 1 && g.seen > std::max(kSmallestCalibratingG, ansatz.typical_g / 2);
  ansatz.omega_width = omega_width;
  for (std::size_t s = 0; s < series.size(); ++s) {
    const Fitted u = wide.estimate(Model::index(s, Model::kU));
    ansatz.amplitudes[s] = std::hypot(u.value, u.error);
  }
  return {series, ansatz, &wide};
}

void add_trials(const Solution& start, const Powers& powers, const FitOptions& options,
                Trials& trials) {
  Ansatz ansatz = start.ansatz();
  for (const double length : kLengths) {
    for (const bool unforeseen : {false, true}) {
      ansatz.terms = predicted_terms(powers, options, length);
      // Between them, these two can imitate any power from about L^-1 to L^-3.
      if (unforeseen) ansatz.terms.insert(ansatz.terms.end(), {{1.3, 0.1}, {2.6, 1}});
      Solution solution(start.model().series(), ansatz, &start);
      if (std::isfinite(solution.log_evidence()))
        trials.push_back({std::move(solution), length, unforeseen});
    }
  }
}

}  // namespace

Solution rough_fit(const std::vector<ScalingSeries>& series, const FitOptions& options) {
  const double omega = options.omega.empty() ? 1 : options.omega[0];
  return with_best_reference(series, cautious_ansatz({.dim = series[0].dim}, options, omega));
}

Trials fit_trials(const std::vector<ScalingSeries>& series, const FitOptions& options) {
  const Solution rough = rough_fit(series, options);
  if (!std::isfinite(rough.log_evidence())) return {};
  const Powers powers = powers_of(rough);
  const bool unknown = options.corrections && options.omega.empty();
  Trials trials;
  for (const double omega :
       unknown ? std::vector(kOmegas.begin(), kOmegas.end()) : std::vector{rough.ansatz().omega}) {
    Ansatz ansatz = cautious_ansatz(powers, options, omega);
    if (unknown) ansatz.omega_width = kOmegaWidth * omega;
    add_trials(settle_leading(series, ansatz), powers, options, trials);
  }
  std::ranges::sort(trials, std::greater<>(),
                    [](const Weighted& trial) { return trial.solution.log_evidence(); });
  double total = 0;
  for (Weighted& trial : trials)
    total += trial.weight =
        std::exp(trial.solution.log_evidence() - trials[0].solution.log_evidence());
  for (Weighted& trial : trials) trial.weight /= total;
  return trials;
}

// The least chi^2 tends to a small omega, under which the same priors allow larger corrections. The
// evidence charges for that freedom, and too much where the priors are wider than the truth. So
// half of the distance to its peak, found from a parabola, adds to the error.
std::optional<FreeOmega> free_omega(const Solution& solution) {
  const std::vector<ScalingSeries>& series = solution.model().series();
  Ansatz ansatz = solution.ansatz();
  ansatz.omega_width = ansatz.omega;
  const Solution freed(series, ansatz, &solution);
  if (!std::isfinite(freed.log_evidence())) return std::nullopt;
  Fitted least = freed.estimate(Model::kOmega);
  // Chi^2 may be far from a parabola. Its rise to the assumed omega limits the distance in errors.
  const double rise = std::max(solution.minimum() - freed.minimum(), 1.0);
  least = with_more_error(
      least, std::pow(least.value - ansatz.omega, 2) / rise - least.error * least.error);
  ansatz.omega_width = 0;
  const auto evidence = [&](double errors) {
    ansatz.omega = least.value + errors * least.error;
    return Solution(series, ansatz, &freed).log_evidence();
  };
  const double below = evidence(-1);
  const double above = evidence(1);
  const double bend = 2 * evidence(0) - below - above;
  if (!std::isfinite(bend) || bend <= 0) return FreeOmega{least, false};
  const double half_way = least.error * (above - below) / (4 * bend);
  return FreeOmega{with_more_error(least, half_way * half_way)};
}

Fitted average(const Trials& trials, const std::function<Fitted(const Solution&)>& estimate) {
  const Fitted first = estimate(trials[0].solution);
  double shift = 0;
  double statistical = 0;
  double total = 0;
  for (const Weighted& trial : trials) {
    if (trial.weight < 1e-9) break;
    const Fitted own = estimate(trial.solution);
    shift += trial.weight * (own.value - first.value);
    statistical += trial.weight * own.statistical * own.statistical;
    total += trial.weight * (own.error * own.error + std::pow(own.value - first.value, 2));
  }
  total = std::max(total - shift * shift, statistical);
  return {first.value + shift, std::sqrt(statistical), std::sqrt(total - statistical),
          std::sqrt(total)};
}

Fitted with_more_error(Fitted fitted, double variance) {
  fitted.systematic = std::sqrt(fitted.systematic * fitted.systematic + std::max(variance, 0.0));
  fitted.error = std::hypot(fitted.statistical, fitted.systematic);
  return fitted;
}

Fitted inverse(const Fitted& fitted) {
  const double slope = 1 / (fitted.value * fitted.value);
  return {1 / fitted.value, slope * fitted.statistical, slope * fitted.systematic,
          slope * fitted.error};
}

Fitted nu_of(const Solution& solution) { return inverse(solution.estimate(Model::kThermal)); }

Fitted eta_of(const Solution& solution) {
  Fitted eta = solution.estimate(Model::kMagnetic);
  eta.value = 2 - eta.value;
  return eta;
}

}  // namespace fixscale
