#include "fit/kinds/drift_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fit/budget.hpp"

namespace fixscale {
namespace {

// What the evidence sees of a drift is only the part that a shift of beta_c cannot absorb.
constexpr double kWidening = 2;

/// Whether the largest size is clearly steeper than the smallest.
bool steepens(const ScalingSeries& series) {
  const SizeData& small = series.sizes.front();
  const SizeData& large = series.sizes.back();
  const double noise = large.first_noise.empty() ? 0 : std::sqrt(large.first_noise.own(0, 0));
  return small.first(0) * large.first(0) > 0 &&
         std::abs(large.first(0)) - 2 * noise >
             std::abs(small.first(0)) * std::pow(1.0 * large.size / small.size, 0.3);
}

}  // namespace

std::vector<Fitted> average_over_drifts(double unit, double fading,
                                        const std::function<DriftTrial(const Drift&)>& trial) {
  std::vector<DriftTrial> trials;
  for (const double decaying : {0.01, 0.04, 0.16, 0.64}) {
    for (const double wandering : {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0}) {
      const double log_evidence = trial({unit * decaying, unit * wandering, fading}).log_evidence;
      DriftTrial wide = trial({kWidening * unit * decaying, kWidening * unit * wandering, fading});
      if (std::isfinite(log_evidence) && std::isfinite(wide.log_evidence))
        trials.push_back({std::move(wide.results), log_evidence});
    }
  }
  if (trials.empty()) return {};
  const double best = std::ranges::max(trials, {}, &DriftTrial::log_evidence).log_evidence;
  const auto mean_of = [&](const auto& of) {
    double sum = 0;
    double total = 0;
    for (const DriftTrial& one : trials) {
      const double weight = std::exp(one.log_evidence - best);
      sum += weight * of(one.results);
      total += weight;
    }
    return sum / total;
  };
  std::vector<Fitted> results;
  for (std::size_t i = 0; i < trials[0].results.size(); ++i) {
    const double value = mean_of([&](const auto& all) { return all[i].value; });
    const double noise = mean_of([&](const auto& all) { return std::pow(all[i].statistical, 2); });
    const double rest = mean_of([&](const auto& all) {
      return std::pow(all[i].systematic, 2) + std::pow(all[i].value - value, 2);
    });
    results.push_back(with_more_error({value, std::sqrt(noise)}, rest));
  }
  return results;
}

std::optional<DriftFit> fit_drift(const ScalingSeries& series, Eigen::Index entry, double fading) {
  if (series.is_held || entry >= std::ssize(series.quantities)) return std::nullopt;
  const std::vector<ScalingSeries> alone{series.with_only({entry})};
  const ScalingSeries& one = alone[0];
  if (one.sizes.size() < 3 || !steepens(one)) return std::nullopt;
  const SizeData& middle = series.sizes[series.sizes.size() / 2];
  const SizeData& largest = one.sizes.back();
  const double unit = middle.has(entry) ? std::abs(middle.first(entry)) * beta_unit(series, middle)
                                        : std::abs(largest.first(0)) / largest.spread;
  // After beta_c and the limit come the fitted values.
  const std::vector<Fitted> results = average_over_drifts(unit, fading, [&](const Drift& drift) {
    const Solution solution(std::make_shared<const DriftLaw>(alone, drift));
    const Law& law = solution.law();
    DriftTrial trial{{solution.estimate(law.beta_c(0)), solution.estimate(DriftLaw::kLimit)},
                     solution.log_evidence()};
    const Eigen::VectorXd misfit = solution.misfit(0);
    for (Eigen::Index i = 0; const Law::Row& row : law.rows(0))
      trial.results.push_back({law.measured(0, row, solution.parameters()) - misfit(i++)});
    return trial;
  });
  if (results.empty() || !(results[0].error * largest.spread < 2)) return std::nullopt;
  DriftFit fit{results[0], results[1], one.quantities[0].name, {}};
  const double shift = fit.beta_c.value - one.beta;
  for (std::size_t i = 2; const SizeData& data : one.sizes) {
    fit.values.push_back({0, fit.coupling, data.size,
                          data.value(0) + shift * (data.first(0) + shift / 2 * data.second(0)),
                          std::sqrt(data.covariance(0, 0)), results[i++].value});
  }
  return fit;
}

std::optional<DriftFit> fit_best_drift(const ScalingSeries& series, bool may_coexist) {
  std::vector<DriftFit> fits;
  for (Eigen::Index i = 0; i < std::ssize(series.quantities); ++i) {
    const ScalingQuantity& quantity = series.quantity(i);
    if (quantity.kind != ScalingQuantity::Kind::coupling || quantity.auxiliary ||
        (may_coexist && quantity.moment == ScalingQuantity::Moment::r_xi))
      continue;
    if (std::optional<DriftFit> fit = fit_drift(series, i)) fits.push_back(std::move(*fit));
  }
  if (fits.empty()) return std::nullopt;
  DriftFit best = std::ranges::min(fits, {}, [](const DriftFit& fit) { return fit.beta_c.error; });
  // None of the others may lie beyond two errors of their difference.
  double lacking = 0;
  for (const DriftFit& other : fits) {
    lacking =
        std::max(lacking, std::pow((other.beta_c.value - best.beta_c.value) / 2, 2) -
                              std::pow(other.beta_c.error, 2) - std::pow(best.beta_c.error, 2));
  }
  best.beta_c = with_more_error(best.beta_c, lacking);
  return best;
}

void DriftFit::write_to(Exponents& exponents) const {
  exponents.beta_c[0] = beta_c;
  exponents.beta_c_budget[0] = {{"statistical", beta_c.statistical}, {"drift", beta_c.systematic}};
  exponents.law = fmt::format("beta_c is where {} of L = {} to {} changes only slowly with L.",
                              coupling, values.front().size, values.back().size);
  if (exponents.values.empty()) exponents.values = values;
  // It comes from another fit than the other results.
  auto& [names, matrix] = exponents.covariance;
  const auto own = static_cast<std::size_t>(std::ranges::find(names, "beta_c") - names.begin());
  for (std::size_t i = 0; i < names.size() && own < names.size(); ++i)
    matrix[i][own] = matrix[own][i] = i == own ? beta_c.error * beta_c.error : 0;
}

}  // namespace fixscale
