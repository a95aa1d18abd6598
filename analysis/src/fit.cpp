#include "fixscale/analysis/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <numeric>

#include "scan.hpp"

namespace fixscale {
namespace {

using Measured = ScalingData::Measured;
using BySize = std::map<int, Measured>;

// Two correction terms this close are one term; up to the next distance one can stand for both.
constexpr double kSameExponents = 0.1;
constexpr double kDistinctExponents = 0.3;
// Below this, so many corrections matter that a wrong ansatz can still fit well.
constexpr int kSmallestSafeSize = 6;
constexpr double kChanceOfScatter = 1e-4;
constexpr double kDisagreementInErrors = 4;

double covariance_of(const Measured& measured, std::size_t i, std::size_t j) {
  return measured.covariance[i * measured.values.size() + j];
}

/// The factor by which the points' scatter exceeds their errors, if chance cannot explain it.
double excess_scatter(const std::vector<Measured>& points, std::size_t i, double mean) {
  double chi2 = 0;
  double freedom = -1;
  for (const Measured& point : points) {
    if (covariance_of(point, i, i) == 0) continue;
    chi2 += std::pow(point.values[i] - mean, 2) / covariance_of(point, i, i);
    ++freedom;
  }
  if (freedom < 1 || cdf(complement(boost::math::chi_squared(freedom), chi2)) > kChanceOfScatter)
    return 1;
  return std::sqrt(chi2);
}

/// The mean of independent points, each entry weighted by its inverse variance. Where they
/// disagree, its error is their scatter.
Measured average(const std::vector<Measured>& points) {
  const std::size_t count = points.front().values.size();
  const auto precision = [](const Measured& point, std::size_t i) {
    return covariance_of(point, i, i) > 0 ? 1 / covariance_of(point, i, i) : 0;
  };
  std::vector<double> totals(count);
  for (const Measured& point : points) {
    for (std::size_t i = 0; i < count; ++i) totals[i] += precision(point, i);
  }
  Measured mean{std::vector<double>(count), std::vector<double>(count * count)};
  for (const Measured& point : points) {
    const auto share = [&](std::size_t i) {
      return totals[i] > 0 ? precision(point, i) / totals[i] : 0;
    };
    for (std::size_t i = 0; i < count; ++i) {
      mean.values[i] += share(i) * point.values[i];
      for (std::size_t j = 0; j < count; ++j) {
        mean.covariance[i * count + j] += share(i) * share(j) * covariance_of(point, i, j);
      }
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    const double factor = excess_scatter(points, i, mean.values[i]);
    for (std::size_t j = 0; j < count; ++j) {
      mean.covariance[i * count + j] *= factor;
      mean.covariance[j * count + i] *= factor;
    }
  }
  return mean;
}

/// L^-omega, then chi's analytic background, which the couplings pass on to every observable,
/// then their product. L^-2omega has a term of its own only where it differs from the background.
std::vector<std::vector<double>> ansatzes_for(std::optional<double> omega, double background) {
  if (!omega) return {{}, {background}};
  if (std::abs(*omega - background) < kSameExponents) return {{*omega}, {*omega, 2 * *omega}};
  if (2 * *omega + 2 * kDistinctExponents < background) {
    return {{*omega}, {*omega, 2 * *omega}, {*omega, 2 * *omega, background}};
  }
  const auto [first, second] = std::minmax(*omega, background);
  // Two close terms together already bend to any small third one.
  if (second - first < kDistinctExponents) return {{first}, {first, second}};
  return {{first}, {first, second}, {first, second, first + second}};
}

/// Returns whether an estimate lies too far from the combination, which then gets a larger error.
bool cover_disagreement(Exponent& exponent) {
  Fitted& result = exponent.result.value();
  double farthest = 0;
  for (const Scan& scan : exponent.scans) {
    const double distance = std::abs(scan.result.value - result.value);
    if (scan.weight > 0 && distance > kDisagreementInErrors * scan.result.error)
      farthest = std::max(farthest, distance);
  }
  result.systematic = std::hypot(result.systematic, farthest);
  result.error = std::hypot(result.statistical, result.systematic);
  return farthest > 0;
}

/// The scans of some entries of the data, and their combination.
class Fitter {
 public:
  Fitter(const BySize& data, const std::vector<std::string>& observables)
      : data_(data), observables_(observables) {}

  Exponent fit(const char* name, const std::vector<std::size_t>& entries, const Law& law,
               std::vector<std::string>& warnings) const {
    std::vector<std::pair<std::size_t, ScanOutcome>> outcomes;
    std::size_t most_sizes = 0;
    for (const std::size_t entry : entries) {
      std::vector<Scan::Size> sizes = sizes_of(entry);
      most_sizes = std::max(most_sizes, sizes.size());
      if (sizes.size() < law.fewest_sizes()) continue;
      outcomes.emplace_back(entry, scan_sizes(std::move(sizes), law));
      outcomes.back().second.scan.observable = observables_[entry % observables_.size()];
    }
    if (outcomes.empty()) {
      warnings.push_back(fmt::format(
          "{} needs fixed-coupling results at {} sizes, and there are {}; add sizes{}", name,
          law.fewest_sizes(), most_sizes, most_sizes == 3 ? ", or give --omega none" : ""));
      return {};
    }
    Exponent exponent = combine(outcomes);
    if (cover_disagreement(exponent)) {
      warnings.push_back(
          fmt::format("{}: the observables disagree, so the systematic error covers their "
                      "distance; add larger sizes",
                      name));
    }
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (outcomes[i].second.tested || exponent.scans[i].weight == 0) continue;
      warnings.push_back(fmt::format(
          "{} from {}: no fit with a degree of freedom is acceptable, so the ansatz is untested; "
          "add larger sizes",
          name, exponent.scans[i].observable));
    }
    return exponent;
  }

 private:
  [[nodiscard]] std::vector<Scan::Size> sizes_of(std::size_t entry) const {
    std::vector<Scan::Size> sizes;
    for (const auto& [size, measured] : data_) {
      const double variance = covariance_of(measured, entry, entry);
      if (variance > 0) sizes.push_back({size, measured.values[entry], std::sqrt(variance), 0});
    }
    return sizes;
  }

  using Outcome = std::pair<std::size_t, ScanOutcome>;

  [[nodiscard]] double statistical_covariance(const Outcome& a, const Outcome& b) const {
    double sum = 0;
    const std::vector<Scan::Size>& others = b.second.scan.sizes;
    for (std::size_t i = 0; i < a.second.scan.sizes.size(); ++i) {
      const int size = a.second.scan.sizes[i].size;
      const auto other = std::ranges::find(others, size, &Scan::Size::size);
      if (other == others.end()) continue;
      sum += a.second.gradient[i] *
             b.second.gradient[static_cast<std::size_t>(other - others.begin())] *
             covariance_of(data_.at(size), a.first, b.first);
    }
    return sum;
  }

  // The estimates share their corrections to scaling, so their systematic errors add linearly.
  [[nodiscard]] Exponent combine(const std::vector<Outcome>& outcomes) const {
    const auto count = static_cast<Eigen::Index>(outcomes.size());
    Eigen::MatrixXd covariance(count, count);
    Eigen::VectorXd values(count);
    Eigen::VectorXd systematic(count);
    Exponent exponent;
    for (Eigen::Index i = 0; i < count; ++i) {
      const Outcome& outcome = outcomes[static_cast<std::size_t>(i)];
      exponent.scans.push_back(outcome.second.scan);
      values(i) = outcome.second.scan.result.value;
      systematic(i) = outcome.second.scan.result.systematic;
      for (Eigen::Index j = 0; j < count; ++j) {
        covariance(i, j) = statistical_covariance(outcome, outcomes[static_cast<std::size_t>(j)]);
      }
    }
    const Eigen::VectorXd weights =
        combination_weights(covariance + systematic * systematic.transpose());
    Fitted result{weights.dot(values), std::sqrt(weights.dot(covariance * weights)),
                  weights.dot(systematic), 0};
    result.error = std::hypot(result.statistical, result.systematic);
    for (Eigen::Index i = 0; i < count; ++i)
      exponent.scans[static_cast<std::size_t>(i)].weight = weights(i);
    exponent.result = result;
    return exponent;
  }

  const BySize& data_;
  const std::vector<std::string>& observables_;
};

/// From the fitted power of L to the exponent `of` it, whose derivative has the size `slope`.
template <class Of, class Slope>
void convert(Exponent& exponent, const Of& of, const Slope& slope) {
  const auto convert_result = [&](Fitted& result) {
    const double factor = slope(result.value);
    result = {of(result.value), factor * result.statistical, factor * result.systematic,
              factor * result.error};
  };
  if (exponent.result) convert_result(*exponent.result);
  for (Scan& scan : exponent.scans) {
    convert_result(scan.result);
    for (Trial& trial : scan.trials) {
      trial.error *= slope(trial.value);
      trial.value = of(trial.value);
    }
  }
}

}  // namespace

ScalingData::ScalingData(const Schema& schema) : omega_(schema.omega) {
  observables_.emplace_back("chi");
  for (const Quantity& quantity : schema.quantities) {
    const auto is_its_derivative = [&](const Quantity& coupling) {
      return coupling.role == Role::coupling && quantity.formula == "d(" + coupling.name + ")";
    };
    if (quantity.role == Role::observable &&
        std::ranges::any_of(schema.quantities, is_its_derivative)) {
      observables_.push_back(quantity.name);
    }
  }
}

void ScalingData::add(int size, const Results& results) {
  const std::size_t count = 2 * observables_.size();
  const Estimate missing;
  std::vector<const Estimate*> estimates(count, &missing);
  for (std::size_t i = 0; i < observables_.size(); ++i) {
    if (const FixedEstimate* const fixed = find_named(results.fixed, observables_[i])) {
      estimates[i] = &fixed->estimate;
      estimates[observables_.size() + i] = &fixed->beta_f;
    }
  }
  Measured measured;
  for (const Estimate* const a : estimates) {
    measured.values.push_back(a->value.value_or(0));
    for (const Estimate* const b : estimates) measured.covariance.push_back(covariance(*a, *b));
  }
  points_[size].push_back(std::move(measured));
}

int ScalingData::smallest_size(const FitOptions& options) const {
  if (options.min_size > 0) return options.min_size;
  return std::distance(points_.lower_bound(kSmallestSafeSize), points_.end()) >= 4
             ? kSmallestSafeSize
             : 0;
}

Exponents ScalingData::fit(const FitOptions& options) const {
  const int min_size = smallest_size(options);
  BySize data;
  for (const auto& [size, points] : points_) {
    if (size >= min_size) data[size] = average(points);
  }
  const Fitter fitter(data, observables_);
  Exponents result;
  if (options.corrections) result.omega = options.omega ? options.omega : omega_;
  if (options.corrections && !result.omega) {
    result.warnings.emplace_back(
        "no omega is known for this model, so the fits leave out the "
        "leading correction to scaling; give --omega");
  }

  // The background falls off as L^-(2 - eta), so a first fit supplies its exponent.
  std::vector<std::string> unheard;
  const Exponent rough = fitter.fit("eta", {0}, {std::nullopt, {{}}}, unheard);
  const double background =
      rough.result ? std::clamp(std::round(20 * rough.result->value) / 20, 1.0, 2.0) : 2;
  Law law{std::nullopt, ansatzes_for(result.omega, background),
          result.omega && *result.omega < background - kDistinctExponents};

  std::vector<std::size_t> entries(observables_.size() - 1);
  std::iota(entries.begin(), entries.end(), 1);
  result.nu = fitter.fit("nu", entries, law, result.warnings);
  result.eta = fitter.fit("eta", {0}, {std::nullopt, law.ansatzes, result.omega.has_value()},
                          result.warnings);
  if (const std::optional<Fitted> power = result.nu.result; power && power->value > 0) {
    entries.resize(observables_.size());
    std::iota(entries.begin(), entries.end(), observables_.size());
    law.shift_exponent = power->value;
    result.beta_c = fitter.fit("beta_c", entries, law, result.warnings);
  } else {
    result.warnings.emplace_back("beta_c needs nu");
  }
  convert(
      result.nu, [](double power) { return 1 / power; },
      [](double power) { return 1 / (power * power); });
  convert(result.eta, [](double power) { return 2 - power; }, [](double) { return 1.0; });
  return result;
}

}  // namespace fixscale
