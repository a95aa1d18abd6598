#include "fit/appraisal.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "fit/evidence.hpp"
#include "laws/crossings.hpp"

namespace fixscale {

namespace {

// The logarithm of the odds from which the data have decided.
constexpr double kDecisiveEvidence = 5;
// In natural units. With larger terms, chi^2 has long curved valleys that its curvature misjudges.
constexpr double kLargestSafeTerm = 0.5;

/// Two fits, one on a part of the other's data, differ by the difference of their variances. This
/// is what remains of their squared distance beyond twice that error.
Eigen::ArrayXd unexplained(const Budget& whole, const Budget& part) {
  return (part.values() - whole.values()).array().square() -
         4 * (part.variances() - whole.variances()).abs();
}

bool has_small_terms(const MeasuredFit& measured) { return measured.largest_term <= 1; }

std::string fault_of(const MeasuredFit& measured) {
  if (!has_small_terms(measured)) return "the corrections are as large as what they correct";
  const Solution::Quality quality = measured.fit.quality();
  return fmt::format("chi2/dof is {:.1f}/{:.0f}", quality.chi2, quality.dof);
}

/// The smallest size from which the fit is acceptable. If there is none, all sizes stay.
std::optional<Appraisal> choose_min_size(const std::vector<ScalingSeries>& series,
                                         Assumptions assumptions,
                                         const std::vector<int>& min_sizes) {
  std::optional<Appraisal> whole;
  for (const int min_size : min_sizes) {
    assumptions.min_size = min_size;
    const std::optional<MeasuredFit> measured = measure_corrections(series, assumptions);
    if (!measured) continue;
    Appraisal own{*measured, Budget(measured->fit)};
    own.fits = has_small_terms(*measured) && measured->fit.quality().chance >= kSmallestChance;
    if (own.fits && whole) {
      own.warnings.push_back(
          {"size-left-out", fmt::format("the sizes below {} are left out, since with them {}",
                                        min_size, fault_of(whole->measured))});
    }
    if (own.fits) return own;
    if (!whole) whole = std::move(own);
  }
  return whole;
}

void add_misfit(Appraisal& appraisal) {
  if (const double left = appraisal.measured.fit.distance_left(); left > 1) {
    appraisal.warnings.push_back(
        {"bad-fit", fmt::format("the search for the best fit gave up at least {:.1f} errors short "
                                "of it, so the results may be wrong; check the class, or add sizes",
                                left)});
  }
  if (appraisal.fits) return;
  const Solution::Quality quality = appraisal.measured.fit.quality();
  const double factor = std::max(std::sqrt(quality.chi2 / std::max(quality.dof, 1.0)), 2.0);
  appraisal.budget.add("misfit", (factor * factor - 1) * appraisal.budget.covariance());
  appraisal.warnings.push_back(
      {"bad-fit",
       fmt::format("the law does not fit from any smallest size ({}), so the "
                   "errors are enlarged {:.1f} times and the results may still be wrong; look "
                   "for a crossover, a first-order transition or a wrong class",
                   fault_of(appraisal.measured), factor)});
}

// Chi^2 alone does not find the smallest safe size. The very next one may be too close to show
// anything, so all up to 4/3 of it are tried. With large terms, or if sizes had to be left out, all
// are, and the whole shift counts.
void add_small_sizes(Appraisal& appraisal, const Budget& plain, const std::vector<int>& min_sizes) {
  const int own = appraisal.measured.fit.ansatz().range.min_size;
  Eigen::ArrayXd largest = Eigen::ArrayXd::Zero(plain.values().size());
  Eigen::VectorXd towards = plain.values();
  const auto first = std::ranges::upper_bound(min_sizes, own);
  const bool large = own > min_sizes[0] || appraisal.measured.largest_term > kLargestSafeTerm;
  for (auto next = first;
       next != min_sizes.end() && (large || next == first || 3 * *next <= 4 * own); ++next) {
    const Budget later(refit(appraisal.measured.fit, {*next}));
    const Eigen::ArrayXd excess =
        large ? (later.values() - plain.values()).array().square() : unexplained(plain, later);
    towards = (excess > largest).select(later.values(), towards);
    largest = (excess > largest).select(excess, largest);
  }
  appraisal.budget.add_shift("small_sizes", largest, towards);
}

std::size_t count_rows(const Law& law) {
  std::size_t rows = 0;
  for (std::size_t s = 0; s < law.series().size(); ++s) rows += law.rows(s).size();
  return rows;
}

// An error is earned when the sizes up to half of the largest foresee the others.
void add_large_sizes(Appraisal& appraisal, const Budget& plain) {
  const PowerFit& whole = appraisal.measured.fit;
  const int min_size = whole.ansatz().range.min_size;
  if (std::ranges::none_of(whole.law().series(), [&](const ScalingSeries& one) {
        return std::ranges::count_if(one.sizes, [&](const SizeData& data) {
                 return data.size >= min_size && 2 * data.size <= one.sizes.back().size;
               }) >= 3;
      }))
    return;
  const PowerFit small = refit(whole, {min_size, 0.5});
  if (!std::isfinite(small.log_evidence())) return;
  const Budget foreseen(small);
  // A result that moves by n > 2 of the errors that it should has its own error enlarged n/2 times.
  const Eigen::ArrayXd expected = (foreseen.variances() - plain.variances()).max(plain.variances());
  appraisal.budget.add_shift("large_sizes",
                             unexplained(plain, foreseen) / (4 * expected) * plain.variances(),
                             foreseen.values());
  const double chi2 = whole.minimum() - small.minimum();
  const std::size_t dof = count_rows(whole.law()) - count_rows(small.law());
  appraisal.predicts = chance_of(chi2, static_cast<double>(dof)) >= kSmallestChance;
  if (appraisal.predicts || !appraisal.fits) return;
  const double ratio = chi2 / static_cast<double>(dof);
  appraisal.budget.add("large_sizes", (ratio - 1) * plain.covariance());
  appraisal.warnings.push_back(
      {"unpredicted", fmt::format("the smaller sizes do not predict the larger ones (chi2/dof is "
                                  "{:.0f}/{}), so the errors are enlarged; add larger sizes",
                                  chi2, dof)});
}

/// Whether the couplings of the largest sizes cross so far apart that they do not scale yet.
bool crosses_apart(const ScalingSeries& series) {
  constexpr double kLargestGap = 0.15;  // In natural units, beyond three errors.
  const std::optional<CrossingRange> range = last_crossings(series);
  if (!range) return false;
  const Fitted& low = range->lowest;
  const Fitted& high = range->highest;
  return high.value - low.value - 3 * std::hypot(low.statistical, high.statistical) >
         kLargestGap * beta_unit(series, series.sizes.back());
}

// On the way from another fixed point, large terms can describe all sizes about a wrong beta_c.
void add_late_scaling(Appraisal& appraisal) {
  constexpr double kSmallestTerm = 0.1;
  if (appraisal.crossover || appraisal.measured.largest_term < kSmallestTerm ||
      std::ranges::none_of(appraisal.measured.fit.law().series(), crosses_apart))
    return;
  appraisal.crossover = true;
  appraisal.budget.add("crossover", 3 * appraisal.budget.covariance());
  appraisal.warnings.push_back(
      {"crossover",
       "the couplings of the largest sizes cross far apart, as in a crossover; the exponents are "
       "effective ones, and the errors are doubled; add larger sizes"});
}

// A relevant perturbation makes the corrections grow with L, which no other term allows for.
void add_crossover(Appraisal& appraisal, const Budget& plain) {
  const PowerFit& tight = appraisal.measured.tight;
  const std::vector<ScalingSeries>& series = tight.law().series();
  int largest = 0;
  for (const ScalingSeries& one : series) largest = std::max(largest, one.sizes.back().size);
  const auto with = [](Ansatz ansatz, const Term& term) {
    for (std::vector<Term>& terms : ansatz.terms) terms.push_back(term);
    return ansatz;
  };
  Evidence evidence(tight, tight.ansatz().terms);
  double best = evidence.logarithm() + kDecisiveEvidence;
  std::optional<Term> found;
  for (const auto& [power, at_largest] : {std::pair{1.5, 0.01}, {1.0, 0.03}, {0.5, 0.1}}) {
    const Term term{-power, at_largest / std::pow(largest, power), Term::Origin::growing};
    const Ansatz ansatz = with(tight.ansatz(), term);
    for (std::size_t s = 0; s < series.size(); ++s) evidence.set_terms(s, ansatz.terms[s]);
    if (const double own = evidence.logarithm(); own > best)
      std::tie(best, found) = std::pair(own, term);
  }
  if (!found) return;
  appraisal.crossover = true;
  const PowerFit& fit = appraisal.measured.fit;
  const Budget rival(PowerFit(series, with(fit.ansatz(), *found), &fit));
  appraisal.budget.add("crossover", rival.covariance());
  appraisal.budget.add_shift("crossover", (rival.values() - plain.values()).array().square(),
                             rival.values());
  appraisal.warnings.push_back(
      {"crossover",
       "the corrections grow with L, as in a crossover or before a weak first-order transition; "
       "the exponents are effective ones, and their errors are enlarged"});
}

}  // namespace

PowerFit refit(const PowerFit& fit, Law::Range range) {
  Ansatz ansatz = fit.ansatz();
  ansatz.range = range;
  return {fit.law().series(), ansatz, &fit};
}

std::optional<Appraisal> appraise(const std::vector<ScalingSeries>& series, Assumptions assumptions,
                                  const std::vector<int>& min_sizes) {
  std::optional<Appraisal> appraisal = choose_min_size(series, std::move(assumptions), min_sizes);
  if (!appraisal) return appraisal;
  const Budget plain = appraisal->budget;
  add_misfit(*appraisal);
  add_small_sizes(*appraisal, plain, min_sizes);
  add_large_sizes(*appraisal, plain);
  add_crossover(*appraisal, plain);
  add_late_scaling(*appraisal);
  return appraisal;
}

double relative_evidence(const Appraisal& one, const Appraisal& best) {
  const PowerFit& own = one.measured.tight;
  const PowerFit& other = best.measured.tight;
  return own.ansatz().range.min_size == other.ansatz().range.min_size
             ? std::exp(own.log_evidence() - other.log_evidence())
             : 0;
}

void cover_other_omegas(Appraisal& own, std::span<const Appraisal> others) {
  Eigen::ArrayXd largest = own.budget.variances();
  Eigen::VectorXd towards = own.budget.values();
  for (const Appraisal& other : others) {
    const Eigen::ArrayXd distance = other.budget.values() - own.budget.values();
    const Eigen::ArrayXd variances =
        other.budget.variances() + relative_evidence(other, own) * distance.square();
    towards = (variances > largest).select(other.budget.values(), towards);
    largest = (variances > largest).select(variances, largest);
  }
  own.budget.add_shift("omega", largest - own.budget.variances(), towards);
}

// The least chi^2 tends to a small omega, under which the same priors allow larger corrections. The
// evidence charges for that freedom, and too much where the priors are wider than the truth. So
// half of the distance to its peak, found from a parabola, adds to the error.
std::optional<FreeOmega> free_omega(const PowerFit& fit) {
  const std::vector<ScalingSeries>& series = fit.law().series();
  Ansatz ansatz = fit.ansatz();
  ansatz.omega_width = ansatz.omega;
  const PowerFit freed(series, ansatz, &fit);
  if (!std::isfinite(freed.log_evidence())) return std::nullopt;
  Fitted least = freed.estimate(PowerLaw::kOmega);
  // Chi^2 may be far from a parabola. Its rise to the assumed omega limits the distance in errors.
  const double rise = std::max(fit.minimum() - freed.minimum(), 1.0);
  least = with_more_error(
      least, std::pow(least.value - ansatz.omega, 2) / rise - least.error * least.error);
  ansatz.omega_width = 0;
  const auto evidence = [&](double errors) {
    ansatz.omega = least.value + errors * least.error;
    return PowerFit(series, ansatz, &freed).log_evidence();
  };
  const double bend = 2 * evidence(0) - evidence(-1) - evidence(1);
  return FreeOmega{least, std::isfinite(bend) && bend > 0};
}

}  // namespace fixscale
