#include "tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fixscale/analysis/fixed_coupling.hpp"

namespace fixscale {
namespace {

constexpr double kBlocksPerCoupling = 3;
constexpr double kBlocksPerControl = 10;
constexpr double kControlInErrors = 6;
constexpr double kPoorOverfit = 1.3;

/// Everything that the search for one observable's combination needs.
struct Search {
  const Expansion& expansion;
  const std::vector<Quantity>& couplings;
  const Controls& controls;
  const std::string& observable;
};

/// Two combinations, both scaled to slope 1: the best for the observable, and the best for beta_f.
struct Candidates {
  Eigen::VectorXd optimal;
  Eigen::VectorXd steepest;
};

Candidates candidates_at(const Search& search, double shift) {
  const Jackknife& jackknife = search.expansion.jackknife();
  const auto couplings = static_cast<Eigen::Index>(search.couplings.size());
  const Eigen::Index all = couplings + search.controls.count();
  Eigen::MatrixXd deviations(jackknife.shares().size(), all);
  Eigen::VectorXd slopes = Eigen::VectorXd::Zero(all);
  for (Eigen::Index i = 0; i < couplings; ++i) {
    const Taylor& coupling = search.expansion[search.couplings[static_cast<std::size_t>(i)].name];
    deviations.col(i) = jackknife.deviations(coupling.at(shift));
    slopes(i) = coupling.central().derivative().at(shift)(0);
  }
  deviations.rightCols(search.controls.count()) = search.controls.deviations();
  const Taylor& observable = search.expansion[search.observable];
  const double slope = observable.central().derivative().at(shift)(0);
  const Eigen::MatrixXd covariance = deviations.transpose() * deviations;
  const Eigen::VectorXd cross = deviations.transpose() * jackknife.deviations(observable.at(shift));
  return {optimal_lambda(covariance, cross, slopes, slope).head(couplings) / slope,
          optimal_lambda(covariance, Eigen::VectorXd::Zero(all), slopes, 1).head(couplings)};
}

/// Scales the largest coefficient to 1.
Combination combine(const std::vector<Quantity>& couplings, const Eigen::VectorXd& lambda) {
  Eigen::Index largest = 0;
  lambda.cwiseAbs().maxCoeff(&largest);
  Combination combination;
  for (std::size_t i = 0; i < couplings.size(); ++i) {
    const double weight = lambda(static_cast<Eigen::Index>(i)) / lambda(largest);
    combination.lambda.emplace_back(couplings[i].name, weight);
    combination.target += weight * couplings[i].target.value_or(0);
  }
  return combination;
}

struct Choice {
  Combination combination;
  double shift;
};

/// The optimum, or where that leaves beta_f undetermined or out of reach, the nearest combination
/// on the way to the steepest one that does not. That way is the family of minima of
/// var(O) + k var(beta_f).
std::optional<Choice> choose_at(const Search& search, double shift) {
  const Candidates candidates = candidates_at(search, shift);
  for (const double share : {1.0, 0.9, 0.8, 0.65, 0.5, 0.25, 0.0}) {
    Eigen::VectorXd lambda = candidates.steepest;
    if (share > 0) lambda += share * (candidates.optimal - candidates.steepest);
    if (!lambda.allFinite()) continue;
    Combination combination = combine(search.couplings, lambda);
    const FixedSolution solution =
        solve_fixed(search.expansion, search.observable, combination, std::nullopt);
    if (solution.status == FixedSolution::Status::solved) {
      return Choice{std::move(combination), solution.shift(0)};
    }
  }
  return std::nullopt;
}

/// The first-order distance to the nearest single coupling's target.
double nearest_target(const Expansion& expansion, const std::vector<Quantity>& couplings) {
  double nearest = HUGE_VAL;
  for (const Quantity& coupling : couplings) {
    const auto& series = expansion[coupling.name].coefficients();
    nearest =
        std::min(nearest, std::abs((series(0, 0) - coupling.target.value_or(0)) / series(0, 1)));
  }
  return nearest * expansion.spread();
}

}  // namespace

std::vector<Quantity> usable_couplings(const Expansion& expansion, const Schema& schema) {
  std::vector<Quantity> usable;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::coupling) continue;
    const Taylor& series = expansion[quantity.name];
    if (series.order() >= 1 && series.coefficients().allFinite() &&
        expansion.jackknife().error(series.at(0)) > 0) {
      usable.push_back(quantity);
    }
  }
  return usable;
}

std::optional<Tuning> tune_combinations(const Expansion& expansion, const Schema& schema,
                                        const Request& request) {
  const std::vector<Quantity> couplings = usable_couplings(expansion, schema);
  const double blocks = expansion.jackknife().effective_blocks();
  const double fitted = static_cast<double>(couplings.size()) - 1;
  if (couplings.empty() || blocks < kBlocksPerCoupling * (fitted + 1) + 1) return std::nullopt;
  Tuning tuning;
  tuning.distance = nearest_target(expansion, couplings);
  if (!(tuning.distance < 2 * kMaxDistance)) return std::nullopt;

  const Controls controls(expansion, schema, request);
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::observable) continue;
    const Search search{expansion, couplings, controls, quantity.name};
    std::optional<Choice> choice = choose_at(search, 0);
    if (!choice) continue;
    // The covariances that count are those at beta_f. To first order they are the same.
    if (request.order != 1) {
      if (auto refined = choose_at(search, choice->shift)) choice = std::move(refined);
    }
    tuning.combinations.emplace_back(quantity.name, std::move(choice->combination));
  }
  if (tuning.combinations.empty()) return std::nullopt;
  if (overfit_factor(blocks, fitted) > kPoorOverfit) {
    tuning.warnings.push_back(fmt::format(
        "lambda is not yet well determined: it rests on {:.0f} blocks; run for longer", blocks));
  }
  return tuning;
}

Controls::Controls(const Expansion& expansion, const Schema& schema, const Request& request) {
  const Jackknife& jackknife = expansion.jackknife();
  const double room = jackknife.effective_blocks() / kBlocksPerControl - 3;
  std::vector<Samples> kept;
  for (const Quantity& quantity : schema.quantities) {
    if (!request.controls || quantity.role != Role::control) continue;
    if (static_cast<double>(kept.size()) >= room) break;
    Samples samples = expansion[quantity.name].at(0);
    // A control that is plainly not zero has not been sampled in equilibrium.
    if (std::abs(samples(0)) < kControlInErrors * jackknife.error(samples)) {
      kept.push_back(std::move(samples));
    }
  }
  const auto count = static_cast<Eigen::Index>(kept.size());
  samples_.resize(jackknife.shares().size() + 1, count);
  deviations_.resize(jackknife.shares().size(), count);
  for (Eigen::Index i = 0; i < count; ++i) {
    samples_.col(i) = kept[static_cast<std::size_t>(i)];
    deviations_.col(i) = jackknife.deviations(samples_.col(i));
  }
  covariance_ = deviations_.transpose() * deviations_;
}

Samples Controls::subtract_from(const Samples& samples, const Jackknife& jackknife) const {
  if (count() == 0) return samples;
  const Eigen::VectorXd cross = deviations_.transpose() * jackknife.deviations(samples);
  return samples - (samples_ * regression_coefficients(covariance_, cross)).array();
}

}  // namespace fixscale
