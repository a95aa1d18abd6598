#include "fit/corrections.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "fit/evidence.hpp"
#include "fixscale/internal/classes.hpp"

namespace fixscale {

namespace {

using Origin = Term::Origin;

constexpr std::array<double, 3> kSlowExponents{1.35, 1, 0.7};
// From here on the leading correction is one of the fast terms.
constexpr double kFastOmega = 1.75;

// These were chosen on the development half of bench/zoo.py. Sizes are in natural units.
constexpr double kTypicalLeading = 0.2;
constexpr double kSecondOrder = 6;  // h over g^2, as in the cubic models.
constexpr double kFurtherField = 2;
constexpr double kSurface = 1;
constexpr double kShape = 3;
// Logarithms of odds: against doing without a surface that may be there, and against each slow term
// where a leading correction already describes a slow decay.
constexpr double kOddsOfSurface = 3;
constexpr double kOddsAgainstSlowTerm = 4;

/// Of the size of the term L^-2. In two dimensions the terms are larger, and closer to the
/// exponents.
struct Expected {
  double typical;
  double widening;       ///< From the measured size to the one that the errors allow for.
  double least;          ///< Of the latter.
  double least_leading;  ///< Of the measured g.
};

Expected expected_of(const ScalingSeries& series) {
  return series.dim <= 2 ? Expected{0.5, 4, 2, 0.8} : Expected{0.2, 2, 0.3, 0.3};
}

/// What sets the terms of one series.
struct TermSizes {
  double fast = 0;    ///< The size of the term L^-2.
  double slow = 0;    ///< Likewise, for the slow terms.
  double unseen = 0;  ///< Likewise, for those of the first two that the data do not show.
  double length = 0;
  std::size_t depth = 0;  ///< How many of the slow terms there are.
  bool surface = false;
};

TermSizes at_scale(TermSizes sizes, double scale) {
  sizes.fast = sizes.slow = scale;
  sizes.length = std::sqrt(12 + scale / 4);
  return sizes;
}

/// The peak of a function of a positive number, with a log-normal prior of `octaves` about
/// `typical`. It climbs from `start` by factors of two, and ends with a parabola.
double find_peak(const std::function<double(double)>& logarithm, double start, double typical,
                 double octaves) {
  constexpr int kMostOctaves = 14;
  const auto at = [&](double x) {
    return logarithm(start * std::exp2(x)) -
           std::pow((x + std::log2(start / typical)) / octaves, 2) / 2;
  };
  double behind = at(0);
  double here = at(-1);
  const double step = here > behind ? -1 : 1;
  double x = std::min(step, 0.0);
  if (step > 0) std::swap(behind, here);
  double ahead = at(x + step);
  while (ahead > here && std::abs(x) < kMostOctaves) {
    x += step;
    behind = std::exchange(here, ahead);
    ahead = at(x + step);
  }
  if (const double bend = 2 * here - ahead - behind; std::isfinite(bend) && bend > 0)
    x += step * std::clamp((ahead - behind) / (2 * bend), -0.5, 0.5);
  return start * std::exp2(x);
}

/// The sizes of all corrections, as the data tell them step by step.
class Gauge {
 public:
  Gauge(const std::vector<ScalingSeries>& series, Assumptions assumptions)
      : series_(series), assumed_(std::move(assumptions)) {
    for (const ScalingSeries& one : series) {
      sizes_.push_back(
          at_scale({.surface = one.boundary != Boundary::periodic}, 8 * expected_of(one).typical));
    }
    thermal_ = local_power(series[0], ScalingQuantity::Kind::slope, 0.3).value_or(Fitted{1}).value;
  }

  /// The series with the largest leading correction gets u = 1. Then g is a linear parameter, and
  /// is not lost with u where a series is improved. With powers of w, several u give the same
  /// correction, so those come last.
  [[nodiscard]] PowerFit rough_fit() {
    Ansatz linear = ansatz(sizes_, 1);
    linear.higher = 0;
    PowerFit fit(series_, linear);
    for (std::size_t tries = 1; tries < series_.size(); ++tries) {
      const auto size_of = [&](std::size_t s) {
        return std::abs(fit.parameters()(fit.law().own(s, PowerLaw::kU)));
      };
      for (std::size_t s = 0; s < series_.size(); ++s) {
        if (size_of(s) > size_of(reference_)) reference_ = s;
      }
      if (std::exchange(linear.reference, reference_) == reference_) break;
      fit = PowerFit(series_, linear);
    }
    return has_own_leading() ? PowerFit(series_, ansatz(sizes_, leading_), &fit) : fit;
  }

  void measure(const PowerFit& fit) {
    thermal_ = std::clamp(fit.parameters()(PowerLaw::kThermal), 0.3, 1.0 * series_[0].dim);
    Evidence evidence(fit, fit.ansatz().terms);
    if (!has_own_leading()) evidence.set_universal_widths(fit.law().universal_widths(0));
    for (std::size_t s = 0; s < series_.size(); ++s) measure_terms(s, evidence);
    if (!has_own_leading()) return;
    const auto with_leading = [&](double leading) {
      evidence.set_universal_widths(fit.law().universal_widths(leading));
      return evidence.logarithm();
    };
    leading_ = find_peak(with_leading, leading_, kTypicalLeading, 1.5);
  }

  [[nodiscard]] PowerFit tight_fit(const PowerFit& start) const {
    return {series_, ansatz(sizes_, leading_), &start};
  }

  /// What the evidence measures is the part of the terms that the exponents cannot absorb, and that
  /// may be small by chance. A large background also implies large terms.
  [[nodiscard]] PowerFit wide_fit(const PowerFit& start) const {
    std::vector<TermSizes> wide = sizes_;
    for (std::size_t s = 0; s < series_.size(); ++s) {
      const auto seen = [&](PowerLaw::OfSeries which) {
        const Fitted fitted = start.estimate(start.law().own(s, which));
        return std::sqrt(std::max(fitted.value * fitted.value - fitted.error * fitted.error, 0.0));
      };
      const Expected expected = expected_of(series_[s]);
      const double scale = sizes_[s].fast;
      wide[s].fast =
          std::max({scale * expected.widening, expected.least,
                    std::hypot(2 * seen(PowerLaw::kBackground), 25 * seen(PowerLaw::kResonance))});
      wide[s].slow *= 2;
      if (!has_own_leading()) wide[s].unseen = 1.5 * scale * scale / (scale + 1);
    }
    Ansatz last = ansatz(wide, 3 * std::hypot(leading_, expected_of(series_[0]).least_leading));
    if (has_own_leading()) last.higher = leading_;
    last.second_order = kSecondOrder;
    if (assumed_.frees_omega) last.omega_width = last.omega;
    return {series_, last, &start};
  }

  [[nodiscard]] bool has_slow_terms() const {
    return std::ranges::max(sizes_, {}, &TermSizes::depth).depth > 0;
  }

  [[nodiscard]] double largest_term() const {
    double largest = 0;
    for (std::size_t s = 0; s < series_.size(); ++s) {
      const int smallest = std::max(assumed_.min_size, series_[s].sizes[0].size);
      largest = std::max(largest, sizes_[s].fast / (smallest * smallest));
    }
    return largest;
  }

  [[nodiscard]] std::vector<double> lengths() const {
    std::vector<double> all(sizes_.size());
    std::ranges::transform(sizes_, all.begin(), &TermSizes::length);
    return all;
  }

 private:
  [[nodiscard]] bool has_own_leading() const {
    return assumed_.leading && assumed_.omega < kFastOmega;
  }

  [[nodiscard]] std::vector<Term> terms(std::size_t s, const TermSizes& sizes) const {
    std::vector<Term> all;
    const auto add = [&](double exponent, double size, Origin origin) {
      all.push_back({exponent, size * std::pow(sizes.length, exponent - 2), origin});
    };
    if (series_[s].dim <= 2) add(1.75, sizes.fast, Origin::fast);
    for (const double exponent : {2, 3, 4, 6, 8}) add(exponent, sizes.fast, Origin::fast);
    for (std::size_t i = 0; i < sizes.depth; ++i) add(kSlowExponents[i], sizes.slow, Origin::slow);
    for (std::size_t i = sizes.depth; i < 2 && sizes.unseen > 0; ++i)
      add(kSlowExponents[i], sizes.unseen, Origin::slow);
    for (const double omega : assumed_.further) all.push_back({omega, kFurtherField, Origin::slow});
    if (sizes.surface) all.push_back({1, kSurface, Origin::boundary});
    if (sizes.surface || series_[s].free_shape ||
        std::ranges::any_of(series_[s].quantities, &ScalingQuantity::rescaled))
      all.push_back({thermal_, kShape, Origin::shape});
    return all;
  }

  [[nodiscard]] Ansatz ansatz(const std::vector<TermSizes>& sizes, double leading) const {
    Ansatz made{.range = {assumed_.min_size},
                .omega = assumed_.omega,
                .omega_width = assumed_.omega_error,
                .leading = assumed_.leading ? leading : 0,
                .higher = has_own_leading() ? leading : 0,
                .reference = reference_,
                .held = assumed_.held};
    if (assumed_.leading && !has_own_leading())
      made.leading = std::ranges::max(sizes, {}, &TermSizes::fast).fast;
    for (std::size_t s = 0; s < series_.size(); ++s) made.terms.push_back(terms(s, sizes[s]));
    return made;
  }

  void measure_terms(std::size_t s, Evidence& evidence) {
    const auto weigh = [&](const TermSizes& sizes) {
      evidence.set_terms(s, terms(s, sizes));
      return evidence.logarithm();
    };
    TermSizes& own = sizes_[s];
    const auto rescale = [&] {
      own = at_scale(own, find_peak([&](double scale) { return weigh(at_scale(own, scale)); },
                                    own.fast, expected_of(series_[s]).typical, 3));
    };
    rescale();
    const TermSizes before = own;
    if (series_[s].boundary == Boundary::unknown) {
      TermSizes other = own;
      own.surface = true;
      other.surface = false;
      own.surface = weigh(own) > weigh(other) - kOddsOfSurface;
    }
    double best = -HUGE_VAL;
    for (TermSizes other = own; const std::size_t depth : {0U, 1U, 2U, 3U}) {
      other.depth = depth;
      const double logarithm = weigh(other) - (has_own_leading() ? kOddsAgainstSlowTerm : 0) *
                                                  static_cast<double>(depth);
      if (logarithm > best) std::tie(best, own) = std::pair(logarithm, other);
    }
    if (own.depth != before.depth || own.surface != before.surface) rescale();
    weigh(own);
  }

  const std::vector<ScalingSeries>& series_;
  Assumptions assumed_;
  std::vector<TermSizes> sizes_;
  double leading_ = 0.5;
  double thermal_ = 1;  ///< Roughly 1/nu.
  std::size_t reference_ = 0;
};

/// Whether the couplings show a leading correction of some size beyond doubt.
bool is_calibrated(const PowerFit& fit) {
  constexpr double kSmallestG = 0.03;
  const PowerLaw& law = fit.law();
  if (law.series().size() < 2 || fit.ansatz().higher == 0) return false;
  for (std::size_t q = 0; q < law.quantities().size(); ++q) {
    const Fitted g = fit.estimate(PowerLaw::index(q, PowerLaw::kG));
    if (std::abs(g.value) > std::max(kSmallestG * law.quantities()[q].unit, 4 * g.error))
      return true;
  }
  return false;
}

}  // namespace

double convincing_size(double length) { return 6.5 * length; }

std::optional<Assumptions> assumptions_of(const FitOptions& options) {
  if (!options.corrections) return Assumptions{.leading = false};
  const UniversalityClass known = class_named(options.universality);
  const std::vector<double>& omega = options.omega.empty() ? known.omega : options.omega;
  if (omega.empty()) return std::nullopt;
  return Assumptions{.omega = omega[0],
                     .omega_error = options.omega.empty() ? known.omega_error : 0,
                     .further = {omega.begin() + 1, omega.end()}};
}

std::optional<MeasuredFit> measure_corrections(const std::vector<ScalingSeries>& series,
                                               const Assumptions& assumptions) {
  Gauge gauge(series, assumptions);
  PowerFit tight = gauge.rough_fit();
  for (int round = 0; round < 2 && std::isfinite(tight.log_evidence()); ++round) {
    gauge.measure(tight);
    tight = gauge.tight_fit(tight);
  }
  if (!std::isfinite(tight.log_evidence())) return std::nullopt;
  PowerFit fit = gauge.wide_fit(tight);
  if (!std::isfinite(fit.log_evidence())) return std::nullopt;
  const bool calibrated = is_calibrated(fit);
  return MeasuredFit{std::move(tight), std::move(fit),         gauge.lengths(),
                     calibrated,       gauge.has_slow_terms(), gauge.largest_term()};
}

PowerFit locating_fit(const std::vector<ScalingSeries>& series, const FitOptions& options) {
  Gauge gauge(series, assumptions_of(options).value_or(Assumptions{}));
  PowerFit rough = gauge.rough_fit();
  if (!std::isfinite(rough.log_evidence())) return rough;
  gauge.measure(rough);
  return gauge.wide_fit(rough);
}

}  // namespace fixscale
