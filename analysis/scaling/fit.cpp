#include "scaling/fit.hpp"

#include <fmt/format.h>
#include <set>

namespace fixscale {

namespace {

using Model = ScalingModel;
using Kind = ScalingQuantity::Kind;

// From here on, corrections are so small that their priors can stand in for a fourth size.
constexpr int kSmallestOfThreeSizes = 32;
constexpr double kSmallestChance = 1e-4;
constexpr double kDisagreementInErrors = 4;
constexpr std::size_t kMostMinSizes = 6;
// The logarithm of the odds from which growing corrections count as seen.
constexpr double kDecisiveEvidence = 5;

/// The power of L with which the first slope grows between the largest size and about half of it.
std::optional<Fitted> local_power(const ScalingSeries& series) {
  const Eigen::Index i = std::ranges::find(series.quantities, Kind::slope, &ScalingQuantity::kind) -
                         series.quantities.begin();
  if (series.sizes.empty()) return std::nullopt;
  const SizeData& large = series.sizes.back();
  const SizeData* small = &series.sizes.front();
  for (const SizeData& data : series.sizes) {
    if (3 * data.size <= 2 * large.size) small = &data;
  }
  if (small == &large || i == large.value.size() || !large.has(i) || !small->has(i))
    return std::nullopt;
  const double span = std::log(1.0 * large.size / small->size);
  return Fitted{.value = (large.value(i) - small->value(i)) / span,
                .error = std::sqrt(large.covariance(i, i) + small->covariance(i, i)) / span};
}

Trial describe(const Solution& solution, const Weighted& kind, double weight) {
  const Ansatz& ansatz = solution.ansatz();
  const Solution::Quality quality = solution.quality();
  Trial trial{ansatz.min_size,  {},
              kind.length,      kind.unforeseen,
              quality.chi2,     static_cast<int>(std::lround(quality.dof)),
              weight,           nu_of(solution),
              eta_of(solution), {}};
  if (ansatz.leading_size > 0) trial.corrections.push_back(solution.parameters()(Model::kOmega));
  for (const Term& term : ansatz.terms) trial.corrections.push_back(term.exponent);
  for (std::size_t s = 0; s < solution.model().series().size(); ++s)
    trial.beta_c.push_back(solution.estimate(Model::index(s, Model::kBeta)));
  return trial;
}

/// The coefficient of L^-omega in the first quantity, as a weighted sum over series.
Fitted amplitude_of(const Solution& solution,
                    const std::vector<std::pair<std::size_t, double>>& weights) {
  const Eigen::VectorXd& parameters = solution.parameters();
  const Eigen::Index g = solution.model().index(0, Model::kG);
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(parameters.size());
  for (const auto& [series, weight] : weights) {
    gradient(g) += weight * parameters(Model::index(series, Model::kU));
    gradient(Model::index(series, Model::kU)) += weight * parameters(g);
  }
  return solution.estimate(gradient(g) * parameters(g), gradient);
}

}  // namespace

int smallest_size(const std::vector<int>& sizes, const FitOptions& options, int safe) {
  if (options.min_size > 0) return options.min_size;
  return std::ranges::count_if(sizes, [&](int size) { return size >= safe; }) >= 4 ? safe : 0;
}

GlobalFit::GlobalFit(std::vector<ScalingSeries> series, FitOptions options)
    : series_(std::move(series)), options_(std::move(options)) {
  exponents_.beta_c.resize(series_.size());
  exponents_.amplitude.resize(series_.size());
  if (!options_.corrections) options_.omega.clear();
  if (!options_.omega.empty()) exponents_.assumed_omega = options_.omega[0];
  if (!series_.empty() && series_[0].law != Law::powers) {
    if (series_[0].law == Law::none) return;
    exponents_.beta_c[0] = last_crossing(series_[0]);
    if (!exponents_.beta_c[0])
      warn("too-few-sizes",
           "beta_c needs results near it at three sizes, each 4/3 of the last or more");
    return;
  }
  if (!has_enough_data()) return;
  choose_min_size();
  if (best() == nullptr || !(best()->parameters()(Model::kThermal) >
                             kDisagreementInErrors * best()->estimate(Model::kThermal).error)) {
    warn("no-scaling",
         "the data do not determine a scaling law; simulate near a critical point, run for longer, "
         "or add larger sizes");
    trials_.clear();
    return;
  }
  if (options_.corrections && options_.omega.empty()) {
    warn("omega",
         "no omega is known for this model, so the results cover any from 0.3 to 2; give --class "
         "or --omega for smaller errors");
  }
  if (best()->distance_left() > 1) {
    warn("bad-fit",
         fmt::format("the search for the best fit gave up at least {:.1f} errors short of it, so "
                     "the results may be wrong; check the class, or add sizes",
                     best()->distance_left()));
  }
  check_for_crossover();
  collect_results();
  collect_slopes();
  collect_omega();
  collect_values();
}

bool GlobalFit::has_enough_data() {
  const bool three_large = series_.size() == 1 && series_[0].sizes.size() == 3 &&
                           series_[0].sizes[0].size >= kSmallestOfThreeSizes;
  const std::size_t fewest = options_.corrections && !three_large ? 4 : 3;
  std::size_t most = 0;
  std::set<int> min_sizes;
  for (const ScalingSeries& one : series_) {
    most = std::max(most, one.sizes.size());
    for (std::size_t i = 0; i + fewest <= one.sizes.size(); ++i)
      min_sizes.insert(one.sizes[i].size);
    // At a first-order transition the slopes grow as the volume.
    if (const std::optional<Fitted> power = local_power(one);
        power && power->value > 0.93 * one.dim && power->error < 0.04 * one.dim) {
      warn("first-order", fmt::format("the slopes of {} grow as L^{:.2f}, about as the volume; the "
                                      "transition looks to be of first order, and has no exponents",
                                      one.name, power->value));
      return false;
    }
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

// The smallest size from which the best trial is acceptable. If there is none, all sizes stay.
void GlobalFit::choose_min_size() {
  Solution::Quality whole;
  bool accepted = false;
  for (auto min_size = min_sizes_.begin(); min_size != min_sizes_.end() && !accepted; ++min_size) {
    options_.min_size = *min_size;
    Trials trials = fit_trials(series_, options_);
    if (trials.empty()) continue;
    const Solution::Quality quality = trials[0].solution.quality();
    accepted = quality.chance >= kSmallestChance;
    if (trials_.empty()) {
      whole = quality;
    } else if (accepted) {
      warn("size-left-out",
           fmt::format("the sizes below {} are left out, since with them chi2/dof is {:.1f}/{:.0f}",
                       *min_size, whole.chi2, whole.dof));
    }
    if (trials_.empty() || accepted) trials_ = std::move(trials);
  }
  if (trials_.empty()) return;
  if (!accepted) {
    enlargement_ = std::max(std::sqrt(whole.chi2 / std::max(whole.dof, 1.0)), 2.0);
    warn("bad-fit",
         fmt::format("no ansatz fits from any smallest size (chi2/dof is {:.1f}/{:.0f}), so the "
                     "errors are enlarged {:.1f} times and the results may still be wrong; look "
                     "for a crossover, a first-order transition or a wrong class",
                     whole.chi2, whole.dof, enlargement_));
  }
  for (const int min_size : min_sizes_) {
    Ansatz ansatz = best()->ansatz();
    if (std::exchange(ansatz.min_size, min_size) < min_size)
      later_.emplace_back(series_, ansatz, best());
  }
}

// A relevant perturbation makes the corrections grow with L, which no trial allows for.
void GlobalFit::check_for_crossover() {
  int largest = 0;
  for (const ScalingSeries& one : series_) largest = std::max(largest, one.sizes.back().size);
  double odds = kDecisiveEvidence;
  // The best trial may have bent to the crossover, so the rival starts from the plainest one.
  const Solution& plainest = std::ranges::min_element(trials_, {}, [](const Weighted& trial) {
                               return std::pair(trial.length, trial.unforeseen);
                             })->solution;
  for (const auto& [power, at_largest] : {std::pair{1.5, 0.01}, {1.0, 0.03}, {0.5, 0.1}}) {
    Ansatz ansatz = plainest.ansatz();
    ansatz.terms.push_back({-power, at_largest / std::pow(largest, power)});
    Solution growing(series_, ansatz, &plainest);
    if (growing.log_evidence() - best()->log_evidence() <= odds) continue;
    odds = growing.log_evidence() - best()->log_evidence();
    rival_ = std::move(growing);
  }
  if (!rival_) return;
  warn("crossover",
       "the corrections grow with L, as in a crossover or before a weak first-order transition; "
       "the exponents are effective ones, and their errors are enlarged");
}

// Chi^2 alone does not find the smallest safe size. So the result is also compared with the fits
// from the next ones, and what chance does not explain of their distance adds to the error. The
// very next may be too close to show anything.
Fitted GlobalFit::result(const Estimator& estimate) const {
  const Fitted mean = average(trials_, estimate);
  double variance = (enlargement_ * enlargement_ - 1) * mean.error * mean.error;
  const Fitted own = estimate(*best());
  double unexplained = 0;
  for (std::size_t i = 0; i < later_.size(); ++i) {
    if (i > 0 && 3 * later_[i].ansatz().min_size > 4 * best()->ansatz().min_size) break;
    const Fitted next = estimate(later_[i]);
    unexplained =
        std::max(unexplained, std::pow(next.value - own.value, 2) -
                                  4 * std::abs(next.error * next.error - own.error * own.error));
  }
  variance += unexplained;
  if (rival_) {
    const Fitted other = estimate(*rival_);
    variance += std::pow(other.value - mean.value, 2) + other.error * other.error;
  }
  return with_more_error(mean, variance);
}

void GlobalFit::collect_results() {
  const Model& model = best()->model();
  exponents_.nu = result(nu_of);
  for (std::size_t q = 0; q < model.quantities().size(); ++q) {
    const Model::Shared& quantity = model.quantities()[q];
    if (quantity.kind == Kind::coupling) {
      exponents_.couplings.emplace_back(quantity.name, result([&](const Solution& one) {
                                          return one.estimate(model.index(q, Model::kConstant));
                                        }));
    } else if (quantity.kind == Kind::susceptibility) {
      exponents_.susceptibility = quantity.name;
      exponents_.eta = result(eta_of);
    }
  }
  if (!exponents_.eta) warn("unmeasured", "eta needs the susceptibility, which the data lack");
  for (std::size_t s = 0; s < series_.size(); ++s) {
    if (model.rows(s).empty()) continue;
    exponents_.beta_c[s] =
        result([&](const Solution& one) { return one.estimate(Model::index(s, Model::kBeta)); });
    if (options_.corrections && !exponents_.couplings.empty()) {
      exponents_.amplitude[s] =
          result([&](const Solution& one) { return amplitude_of(one, {{s, 1}}); });
    }
  }
  for (const Weighted& trial : trials_) {
    if (trial.weight > 1e-3)
      exponents_.trials.push_back(describe(trial.solution, trial, trial.weight));
  }
  exponents_.by_min_size = {exponents_.trials[0]};
  for (const Solution& solution : later_)
    exponents_.by_min_size.push_back(describe(solution, trials_[0], 0));
}

void GlobalFit::collect_slopes() {
  const std::vector<Model::Shared>& quantities = best()->model().quantities();
  const Fitted common = inverse(*exponents_.nu);
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    if (quantities[q].kind != Kind::slope) continue;
    const auto [weight, shift, error] = best()->free_exponent(q);
    Fitted own = common;
    own.value += (1 - weight) * shift;
    own.statistical = std::hypot(own.statistical, (1 - weight) * error);
    exponents_.slopes.emplace_back(quantities[q].name,
                                   SlopeEstimate{inverse(with_more_error(own, 0)), weight});
    if (std::abs(shift) <= kDisagreementInErrors * error) continue;
    warn("slopes-disagree", fmt::format("nu from {} lies {:.1f} errors from that of the other "
                                        "slopes; add larger sizes, or leave its coupling out",
                                        quantities[q].name, std::abs(shift) / error));
  }
}

void GlobalFit::collect_omega() {
  constexpr double kLargestRelativeError = 0.15;
  if (!options_.corrections) return;
  const auto report = [&](const Fitted& omega) {
    if (omega.error < kLargestRelativeError * omega.value) exponents_.omega = omega;
  };
  if (!exponents_.assumed_omega) {
    report(average(trials_, [](const Solution& one) { return one.estimate(Model::kOmega); }));
    return;
  }
  const double assumed = *exponents_.assumed_omega;
  // In one series alone, or near 2, the leading correction cannot be told from the others.
  if (!best()->ansatz().calibrated || assumed > 1.5) return;
  const std::optional<FreeOmega> freed = free_omega(*best());
  if (!freed) return;
  const Fitted& omega = freed->omega;
  if (freed->has_peak) report(omega);
  // An omega that is too rough to report can still contradict the assumed one.
  if (std::abs(omega.value - assumed) <= kDisagreementInErrors * omega.error) return;
  warn("omega", fmt::format("the data give omega = {:.3f} +- {:.3f}, but the results assume {}; "
                            "check the class",
                            omega.value, omega.error, assumed));
}

void GlobalFit::collect_values() {
  const Model& model = best()->model();
  const Eigen::VectorXd& parameters = best()->parameters();
  for (std::size_t s = 0; s < series_.size(); ++s) {
    const Eigen::VectorXd misfit = best()->misfit(s);
    Eigen::Index i = 0;
    for (const Model::Row& row : model.rows(s)) {
      const Model::Shared& quantity = model.quantities()[row.quantity];
      const double value = model.measured(s, row, parameters);
      FittedValue shown{s,
                        quantity.name,
                        row.data->size,
                        value,
                        std::sqrt(row.data->covariance(row.entry, row.entry)),
                        value - misfit(i++)};
      if (quantity.kind != Kind::coupling) {
        const double power =
            std::pow(shown.size,
                     parameters(quantity.kind == Kind::slope ? Model::kThermal : Model::kMagnetic));
        shown.value = std::exp(shown.value) / power;
        shown.fitted = std::exp(shown.fitted) / power;
        shown.error *= shown.value;
      }
      exponents_.values.push_back(std::move(shown));
    }
  }
}

// The amplitude is not linear in the parameter. With a curvature of the natural size, the line
// misses the zero by the product of its distances from both values, over their distance.
std::optional<Fitted> GlobalFit::zero_of_amplitude(std::array<std::size_t, 2> series,
                                                   std::array<double, 2> values) const {
  if (!exponents_.amplitude[series[0]] || !exponents_.amplitude[series[1]]) return std::nullopt;
  const Fitted rise = result(
      [&](const Solution& one) { return amplitude_of(one, {{series[0], -1}, {series[1], 1}}); });
  if (std::abs(rise.value) < kDisagreementInErrors * rise.error) return std::nullopt;
  const double share = -exponents_.amplitude[series[0]]->value / rise.value;
  const Fitted there = result([&](const Solution& one) {
    return amplitude_of(one, {{series[0], 1 - share}, {series[1], share}});
  });
  const double span = values[1] - values[0];
  const double scale = std::abs(span / rise.value);
  return with_more_error(
      {values[0] + share * span, scale * there.statistical, scale * there.systematic},
      std::pow(span * share * (1 - share) / 2, 2));
}

}  // namespace fixscale
