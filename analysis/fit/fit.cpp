#include "fit/fit.hpp"

#include <fmt/format.h>
#include <set>

#include "fit/findings.hpp"
#include "fit/kinds/crossover.hpp"
#include "fit/kinds/drift_fit.hpp"
#include "fit/kinds/first_order.hpp"
#include "fit/kinds/vortex_fit.hpp"
#include "fixscale/internal/classes.hpp"
#include "laws/crossings.hpp"

namespace fixscale {

namespace {

// From here on, corrections are so small that their priors can stand in for a fourth size.
constexpr int kSmallestOfThreeSizes = 32;
constexpr std::size_t kMostMinSizes = 6;
constexpr std::array<double, 8> kOmegas{0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.4, 2};
// With a larger relative error, a fitted omega is not reported.
constexpr double kRoughestOmega = 0.15;
// With a smaller one, it takes the place of the class's.
constexpr double kPreciseOmega = 0.02;
constexpr double kLargestFreeOmega = 1.5;

/// Whether a lone series of three sizes is so large, or a table so rough, that priors can stand in
/// for a fourth size.
bool has_small_corrections(const std::vector<ScalingSeries>& series) {
  constexpr double kRoughSlope = 0.03;
  const ScalingSeries& one = series[0];
  if (series.size() != 1 || one.sizes.size() != 3) return false;
  const Eigen::Index slope = one.entry_of(ScalingQuantity::Kind::slope);
  const bool from_curves = one.covariance.size() > 0 && slope < std::ssize(one.quantities);
  return one.sizes[0].size >= kSmallestOfThreeSizes ||
         (from_curves && one.sizes[0].covariance(slope, slope) > kRoughSlope * kRoughSlope);
}

bool slopes_grow(const ScalingSeries& series) {
  const SizeData& small = series.sizes.front();
  const SizeData& large = series.sizes.back();
  for (Eigen::Index i = 0; i < small.value.size(); ++i) {
    if (series.quantity(i).kind == ScalingQuantity::Kind::slope && small.has(i) && large.has(i) &&
        large.value(i) - small.value(i) >
            kDisagreementInErrors * std::sqrt(small.covariance(i, i) + large.covariance(i, i)))
      return true;
  }
  return false;
}

/// Slow terms may stand in for a wrong omega. This measures the terms anew, with the data's omega.
MeasuredFit with_own_omega(const MeasuredFit& measured, Assumptions assumed) {
  const std::vector<ScalingSeries>& series = measured.fit.law().series();
  assumed.min_size = measured.fit.ansatz().range.min_size;
  assumed.omega_error = assumed.omega;
  const std::optional<MeasuredFit> freed = measure_corrections(series, assumed);
  if (!freed) return measured;
  assumed.omega = std::clamp(freed->tight.parameters()(PowerLaw::kOmega), 0.1, kLargestFreeOmega);
  assumed.omega_error = 0;
  return measure_corrections(series, assumed).value_or(measured);
}

}  // namespace

const char* name_of(Transition transition) {
  constexpr std::array kNames{"continuous", "first-order", "kosterlitz-thouless", "none",
                              "undecided"};
  return kNames.at(static_cast<std::size_t>(transition));
}

int smallest_size(const std::vector<int>& sizes, const FitOptions& options) {
  if (options.min_size > 0) return options.min_size;
  const int safe = class_named(options.universality).smallest_size;
  return std::ranges::count_if(sizes, [&](int size) { return size >= safe; }) >= 4 ? safe : 0;
}

GlobalFit::GlobalFit(std::vector<ScalingSeries> series, FitOptions options)
    : series_(std::move(series)), options_(std::move(options)) {
  exponents_.beta_c.resize(series_.size());
  exponents_.beta_c_budget.resize(series_.size());
  exponents_.amplitude.resize(series_.size());
  const UniversalityClass known = class_named(options_.universality);
  if (!known.caveat.empty()) warn("no-power-law", known.caveat);
  if (known.transition == Transition::none || known.transition == Transition::undecided) {
    exponents_.transition = known.transition;
  } else if (known.transition == Transition::first_order || shows_coexistence()) {
    give_first_order();
  } else if (series_.size() == 1 && known.transition == Transition::kosterlitz_thouless) {
    if (fit_vortices(series_[0], {.clock_states = known.clock_states}, exponents_))
      exponents_.transition = known.transition;
  } else if (known.has_exponents() && known.published.empty() && resembles_vortices(series_[0])) {
    warn("no-power-law",
         "chi and the slopes grow as at a Kosterlitz-Thouless transition, so no exponents are "
         "given; --class kosterlitz-thouless fits that law");
  } else if (known.has_exponents() && std::ranges::any_of(series_, is_before_crossover)) {
    warn("crossover",
         "a weak anisotropy decides the class only at larger sizes, so no exponents are given; the "
         "error of beta_c allows for it");
    if (give_drift()) exponents_.transition = Transition::continuous;
  } else if (known.has_exponents()) {
    fit_power_law();
  } else if (give_drift()) {
    exponents_.transition = Transition::continuous;
  } else {
    warn_of_no_scaling();
  }
  for (std::size_t s = 0; s < series_.size(); ++s) allow_for_crossovers(series_[s], s, exponents_);
}

void GlobalFit::fit_power_law() {
  if (const auto assumed = assumptions_of(options_); assumed && assumed->leading)
    exponents_.assumed_omega = assumed->omega;
  if (!has_enough_sizes() || leaves_tricritical_point()) return;
  bool found = make_appraisals();
  if (found && contradicts_class()) found = make_appraisals();
  if (options_.known_exponents && !exponents_.contradicts_class) found = hold_exponents(found);
  if (!found) return;
  exponents_.transition = Transition::continuous;
  if (!assumptions_of(options_)) {
    warn("omega",
         "no omega is known for this model, so the results cover any from 0.3 to 2; give --class "
         "or --omega for smaller errors");
  }
  check_omega();
  if (!exponents_.held) rest_on_own_omega();
  write_findings(appraisals_, min_sizes_, exponents_);
  if (series_.size() != 1) return;
  const Coexistence coexistence(series_[0]);
  // Effective exponents can draw beta_c away, and the drift of a coupling needs none.
  if (!is_earned() || coexistence.is_near()) give_drift();
  if (!coexistence.is_near()) return;
  exponents_.transition = Transition::undecided;
  warn("first-order",
       "the slopes grow nearly as the volume, as at a tricritical point or a weak transition of "
       "first order; the exponents are effective ones, and larger sizes must decide");
}

// A law with slow terms can fit such sizes well, and yet has the exponents of neither fixed point.
bool GlobalFit::leaves_tricritical_point() {
  constexpr double kSteep = 0.65;
  const Coexistence coexistence(series_[0]);
  if (series_.size() != 1 || !coexistence.recedes() ||
      coexistence.steepness.value_or(Fitted{}).value < kSteep)
    return false;
  warn("crossover",
       "the sizes are still near a tricritical point, so no exponents are given; add larger sizes");
  exponents_.assumed_omega.reset();
  if (give_drift()) exponents_.transition = Transition::continuous;
  return true;
}

// The free fit comes first, since only that can contradict the class.
bool GlobalFit::hold_exponents(bool found) {
  const UniversalityClass known = class_named(options_.universality);
  std::optional<Assumptions> assumed = assumptions_of(options_);
  if (known.published.empty() || !assumed) {
    warn("wrong-class",
         "--exponents known needs a class with known exponents, so they are fitted; give --class");
    return found;
  }
  if (!found) return false;
  assumed->held = known.published[0];
  std::optional<Appraisal> held = appraise(series_, *assumed, min_sizes_);
  if (!held) return true;
  appraisals_ = {std::move(*held)};
  exponents_.held = true;
  return true;
}

bool GlobalFit::is_earned() const {
  return best() != nullptr && best()->fits && best()->predicts && !best()->crossover &&
         !exponents_.contradicts_class;
}

bool GlobalFit::shows_coexistence() {
  for (const ScalingSeries& one : series_) {
    const Coexistence coexistence(one);
    if (!coexistence.is_clear()) continue;
    warn("first-order", (series_.size() > 1 ? one.name : "the transition") +
                            " is of first order, and has no exponents");
    return true;
  }
  return false;
}

void GlobalFit::give_first_order() {
  exponents_.transition = Transition::first_order;
  exponents_.assumed_omega.reset();
  if (series_.size() == 1) fit_first_order(series_[0], exponents_);
}

bool GlobalFit::give_drift() {
  if (series_.size() != 1) return false;
  const std::optional<DriftFit> fit = fit_best_drift(series_[0], Coexistence(series_[0]).is_near());
  if (fit) fit->write_to(exponents_);
  return fit.has_value();
}

void GlobalFit::give_crossing(const std::optional<Fitted>& beta_c) {
  if (!beta_c) return;
  exponents_.beta_c[0] = beta_c;
  exponents_.beta_c_budget[0] = {{"statistical", beta_c->statistical},
                                 {"corrections", beta_c->systematic}};
}

void GlobalFit::warn_of_no_scaling() {
  warn("no-scaling",
       "the data do not determine a scaling law; simulate near a critical point, run for longer, "
       "or add larger sizes");
}

bool GlobalFit::has_enough_sizes() {
  const std::size_t fewest = options_.corrections && !has_small_corrections(series_) ? 4 : 3;
  std::size_t most = 0;
  std::set<int> min_sizes;
  for (const ScalingSeries& one : series_) {
    most = std::max(most, one.sizes.size());
    for (std::size_t i = 0; i + fewest <= one.sizes.size(); ++i)
      min_sizes.insert(one.sizes[i].size);
  }
  if (most < fewest) {
    warn("too-few-sizes",
         fmt::format("the fit needs results near beta_c at {} sizes, and there are {}; add sizes{}",
                     fewest, most, most == 3 ? ", or give --omega none" : ""));
    return false;
  }
  min_sizes_.assign(min_sizes.begin(), min_sizes.end());
  for (const ScalingSeries& one : series_)
    min_sizes_[0] = std::min(min_sizes_[0], one.sizes[0].size);
  min_sizes_.resize(std::min(min_sizes_.size(), kMostMinSizes));
  return true;
}

bool GlobalFit::make_appraisals() {
  appraisals_.clear();
  if (const std::optional<Assumptions> assumed = assumptions_of(options_); !assumed) {
    try_every_omega();
  } else if (std::optional<Appraisal> appraisal = appraise(series_, *assumed, min_sizes_)) {
    appraisals_.push_back(std::move(*appraisal));
  }
  if (!is_continuous()) appraisals_.clear();
  return !appraisals_.empty();
}

void GlobalFit::try_every_omega() {
  const auto add = [&](const Assumptions& assumptions) {
    if (std::optional<Appraisal> appraisal = appraise(series_, assumptions, min_sizes_))
      appraisals_.push_back(std::move(*appraisal));
    // Evidences compare only on the same sizes.
    std::ranges::sort(appraisals_, {}, [](const Appraisal& one) {
      const PowerFit& tight = one.measured.tight;
      return std::tuple(!one.fits, tight.ansatz().range.min_size, -tight.log_evidence());
    });
  };
  for (const double omega : kOmegas) add({.omega = omega});
  if (best() == nullptr) return;
  // Calibrating series may fix omega more finely than those steps.
  const auto freed = best()->measured.calibrated ? free_omega(best()->measured.fit) : std::nullopt;
  if (freed && freed->has_peak && freed->omega.error < kRoughestOmega * freed->omega.value) {
    exponents_.omega = freed->omega;
    add({.omega = freed->omega.value, .omega_error = freed->omega.error});
  }
  if (best()->fits) std::erase_if(appraisals_, [](const Appraisal& one) { return !one.fits; });
  cover_other_omegas(appraisals_[0], std::span(appraisals_).subspan(1));
}

bool GlobalFit::is_continuous() {
  // Between this share of the dimension and that of a first-order transition lie tricritical
  // points.
  constexpr double kSuspectShare = 0.8;
  if (best() != nullptr && series_[0].is_held &&
      !local_power(series_[0], ScalingQuantity::Kind::slope, 0.5))
    return true;
  const Fitted power =
      best() != nullptr ? best()->measured.fit.estimate(PowerLaw::kThermal) : Fitted{};
  // In a rough table of a known class, it is enough that the slopes clearly grow.
  const bool vouched = exponents_.assumed_omega && series_[0].covariance.size() > 0;
  if (!(power.value >
        (vouched && slopes_grow(series_[0]) ? 1 : kDisagreementInErrors) * power.error)) {
    warn_of_no_scaling();
    // A class vouches that there is a transition.
    if (series_.size() == 1 && (exponents_.assumed_omega || exponents_.contradicts_class) &&
        !give_drift())
      give_crossing(common_crossing(series_[0]));
    return false;
  }
  const double dim = series_[0].dim;
  if (power.value <= (best()->crossover ? kSuspectShare : kFirstOrderShare) * dim) return true;
  // Where the data have Rxi and U4, those have had their say.
  const Coexistence coexistence(series_[0]);
  const bool clear = !coexistence.order && power.value > kFirstOrderShare * dim &&
                     power.value - 2 * power.error > kSuspectShare * dim;
  warn("first-order",
       fmt::format("the slopes tend to grow as L^({:.2f} +- {:.2f}), about as the volume; the "
                   "transition {} of first order, so no exponents are given",
                   power.value, power.error, clear ? "looks to be" : "may be"));
  exponents_.assumed_omega.reset();
  if (clear) {
    give_first_order();
  } else {
    give_drift();
  }
  return false;
}

bool GlobalFit::contradicts_class() {
  const UniversalityClass known = class_named(options_.universality);
  if (known.published.empty()) return false;
  const Published& expected = known.published[0];
  for (const auto& [name, result, value] :
       {std::tuple{"nu", Budget::kNu, expected.nu}, {"eta", Budget::kEta, expected.eta}}) {
    if (result == Budget::kEta && !series_[0].gives_eta) continue;
    const Fitted own = best()->budget[result];
    const double pull = std::abs(own.value - value.value) / std::hypot(own.error, value.error);
    if (pull <= kDisagreementInErrors) continue;
    warn("wrong-class",
         fmt::format("the data contradict the class {}: with it, {} is {:.4g}, which is {:.0f} "
                     "errors from its {:.4g}; the results are fitted without the class",
                     known.name, name, own.value, pull, value.value));
    exponents_.contradicts_class = true;
    options_.universality.clear();
    if (options_.omega.empty()) exponents_.assumed_omega.reset();
    return true;
  }
  return false;
}

void GlobalFit::check_omega() {
  // In one series alone, or near 2, the leading correction cannot be told from the others.
  if (!exponents_.assumed_omega || *exponents_.assumed_omega > kLargestFreeOmega ||
      series_.size() < 2)
    return;
  const MeasuredFit measured = best()->measured.slow
                                   ? with_own_omega(best()->measured, *assumptions_of(options_))
                                   : best()->measured;
  const std::optional<FreeOmega> freed =
      measured.calibrated ? free_omega(measured.fit) : std::nullopt;
  if (!freed) return;
  const Fitted& omega = freed->omega;
  if (freed->has_peak && omega.error < kRoughestOmega * omega.value) exponents_.omega = omega;
  // An omega that is too rough to report can still contradict the assumed one.
  const double error = std::hypot(omega.error, best()->measured.fit.ansatz().omega_width);
  if (std::abs(omega.value - *exponents_.assumed_omega) <= kDisagreementInErrors * error) return;
  warn("omega", fmt::format("the data give omega = {:.3f} +- {:.3f}, but the results assume {}; "
                            "check the class",
                            omega.value, omega.error, *exponents_.assumed_omega));
}

// The fit is made again with a flat prior about the data's omega, and keeps that freedom in every
// check. So the results take nothing from the class.
void GlobalFit::rest_on_own_omega() {
  const std::optional<Fitted>& omega = exponents_.omega;
  if (!exponents_.assumed_omega || !options_.omega.empty() || !omega ||
      omega->error > kPreciseOmega * omega->value || best()->measured.slow || !is_earned())
    return;
  Assumptions assumed = *assumptions_of(options_);
  assumed.omega = omega->value;
  assumed.omega_error = omega->error;
  assumed.frees_omega = true;
  std::optional<Appraisal> freed = appraise(series_, assumed, min_sizes_);
  if (!freed || freed->warnings.size() > best()->warnings.size()) return;
  appraisals_[0] = std::move(*freed);
  exponents_.assumed_omega.reset();
}

// The amplitude is not linear in the parameter. With a curvature of the natural size, the line
// misses the zero by the product of its distances from both values, over their distance.
std::optional<Fitted> GlobalFit::zero_of_amplitude(std::array<std::size_t, 2> series,
                                                   std::array<double, 2> values) const {
  if (!exponents_.amplitude[series[0]] || !exponents_.amplitude[series[1]]) return std::nullopt;
  const auto sum = [&](double first, double second) {
    Eigen::VectorXd weights = Eigen::VectorXd::Zero(best()->budget.values().size());
    weights(Budget::amplitude(series[0])) = first;
    weights(Budget::amplitude(series[1])) = second;
    return best()->budget.combined(weights);
  };
  const Fitted rise = sum(-1, 1);
  if (std::abs(rise.value) < kDisagreementInErrors * rise.error) return std::nullopt;
  const double share = -exponents_.amplitude[series[0]]->value / rise.value;
  const Fitted there = sum(1 - share, share);
  const double span = values[1] - values[0];
  const double scale = std::abs(span / rise.value);
  return with_more_error(
      {values[0] + share * span, scale * there.statistical, scale * there.systematic},
      std::pow(span * share * (1 - share) / 2, 2));
}

}  // namespace fixscale
