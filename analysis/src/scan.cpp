#include "scan.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <tuple>

#include "fixscale/analysis/fixed_coupling.hpp"

namespace fixscale {
namespace {

constexpr double kAcceptableProbability = 0.05;
constexpr double kNextSizeRatio = 1.2;

struct Solved {
  Trial trial;
  std::vector<double> gradient;
  std::vector<double> fitted;
  double second_order = 0;  ///< The effect on the result of the square of the corrections.
};

Eigen::RowVectorXd terms_at(double size, const Law& law, const std::vector<double>& corrections) {
  Eigen::RowVectorXd terms(2 + corrections.size());
  const double shift = std::pow(size, -law.shift_exponent.value_or(0));
  terms(0) = 1;
  terms(1) = law.shift_exponent ? shift : std::log(size);
  for (std::size_t k = 0; k < corrections.size(); ++k) {
    terms(2 + static_cast<Eigen::Index>(k)) = shift * std::pow(size, -corrections[k]);
  }
  return terms;
}

Solved least_squares(const std::vector<Scan::Size>& sizes, std::size_t first, const Law& law,
                     const std::vector<double>& corrections) {
  const bool logarithmic = !law.shift_exponent;
  const auto count = static_cast<Eigen::Index>(sizes.size() - first);
  Eigen::MatrixXd design(count, 2 + corrections.size());
  Eigen::VectorXd data(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Scan::Size& size = sizes[first + static_cast<std::size_t>(i)];
    const double error = logarithmic ? size.error / std::abs(size.value) : size.error;
    design.row(i) = terms_at(size.size, law, corrections) / error;
    data(i) = (logarithmic ? std::log(std::abs(size.value)) : size.value) / error;
  }
  const Eigen::MatrixXd inverse =
      design.colPivHouseholderQr().solve(Eigen::MatrixXd::Identity(count, count));
  const Eigen::VectorXd parameters = inverse * data;
  const Eigen::Index wanted = logarithmic ? 1 : 0;

  Solved solved{
      {sizes[first].size, corrections, parameters(wanted), inverse.row(wanted).norm(),
       (design * parameters - data).squaredNorm(), static_cast<int>(count - design.cols())},
      std::vector<double>(sizes.size()),
      {}};
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const double sign = logarithmic ? std::copysign(1.0, sizes[i].value) : 1;
    const double fitted = terms_at(sizes[i].size, law, corrections).dot(parameters);
    solved.fitted.push_back(logarithmic ? sign * std::exp(fitted) : fitted);
    if (i >= first) {
      solved.gradient[i] =
          sign * inverse(wanted, static_cast<Eigen::Index>(i - first)) / sizes[i].error;
    }
    if (logarithmic) {
      const double correction = fitted - parameters(0) - parameters(1) * std::log(sizes[i].size);
      solved.second_order += solved.gradient[i] * sizes[i].value * correction * correction;
    }
  }
  return solved;
}

bool is_acceptable(const Trial& trial) {
  return trial.dof == 0 ||
         cdf(complement(boost::math::chi_squared(trial.dof), trial.chi2)) >= kAcceptableProbability;
}

bool is_tested(const Solved& one) { return one.trial.dof > 0 && is_acceptable(one.trial); }

// Akaike's criterion, in which a size that is left out costs as much as a parameter.
double information(const Trial& trial) { return trial.chi2 - 2 * trial.dof; }

std::vector<Solved> solve_all(const std::vector<Scan::Size>& sizes, const Law& law) {
  const bool skip_simplest = law.needs_second && sizes.size() > law.fewest_sizes();
  std::vector<Solved> all;
  for (std::size_t a = skip_simplest ? 1 : 0; a < law.ansatzes.size(); ++a) {
    for (std::size_t first = 0; first + 2 + law.ansatzes[a].size() <= sizes.size(); ++first) {
      all.push_back(least_squares(sizes, first, law, law.ansatzes[a]));
    }
  }
  return all;
}

/// The fits that are one step more cautious: from a clearly larger size, or with one more term.
std::vector<Trial*> rivals_of(const Trial& chosen, std::vector<Solved>& all) {
  std::vector<Trial*> rivals;
  Trial* later = nullptr;
  for (Solved& one : all) {
    Trial& trial = one.trial;
    if (trial.min_size == chosen.min_size &&
        trial.corrections.size() == chosen.corrections.size() + 1) {
      rivals.push_back(&trial);
    }
    if (trial.corrections == chosen.corrections && trial.min_size > chosen.min_size &&
        (later == nullptr || later->min_size < kNextSizeRatio * chosen.min_size)) {
      later = &trial;
    }
  }
  if (later != nullptr) rivals.push_back(later);
  return rivals;
}

/// A rival that agrees only within its larger error still leaves that much doubt. With half of it,
/// a correction that no ansatz has would put the truth outside the error too often.
double systematic_variance(Trial& chosen, std::vector<Solved>& all) {
  const std::vector<Trial*> rivals = rivals_of(chosen, all);
  double total = chosen.weight = 1;
  for (Trial* const rival : rivals) {
    total += rival->weight = std::exp((information(chosen) - information(*rival)) / 2);
  }
  chosen.weight /= total;
  double variance = 0;
  for (Trial* const rival : rivals) {
    rival->weight /= total;
    variance += rival->weight * (std::pow(rival->value - chosen.value, 2) +
                                 rival->error * rival->error - chosen.error * chosen.error);
  }
  // A fit without a degree of freedom has no rivals. It is doubted by its distance from the
  // nearest one that could be tested, and failed.
  if (chosen.dof > 0) return variance;
  double nearest = HUGE_VAL;
  for (const Solved& one : all) {
    if (one.trial.dof > 0) nearest = std::min(nearest, std::abs(one.trial.value - chosen.value));
  }
  return nearest * nearest;
}

}  // namespace

ScanOutcome scan_sizes(std::vector<Scan::Size> sizes, const Law& law) {
  std::vector<Solved> all = solve_all(sizes, law);
  const auto best = std::ranges::min_element(all, {}, [](const Solved& one) {
    return std::tuple(!is_tested(one), !is_acceptable(one.trial), one.trial.min_size,
                      information(one.trial));
  });
  Trial& chosen = best->trial;
  const double systematic =
      std::sqrt(systematic_variance(chosen, all) + std::pow(best->second_order, 2));

  ScanOutcome outcome{{}, best->gradient, is_tested(*best)};
  Scan& scan = outcome.scan;
  scan.chosen = static_cast<std::size_t>(best - all.begin());
  scan.result = {chosen.value, chosen.error, systematic, std::hypot(chosen.error, systematic)};
  for (const Solved& one : all) scan.trials.push_back(one.trial);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i].fitted = best->fitted[i];
  scan.sizes = std::move(sizes);
  return outcome;
}

// Weigel and Janke (arXiv:1002.4517). Nearly collinear estimates would get huge weights of both
// signs, which magnify any systematic error, so the estimate with the lowest weight is dropped
// until none is negative.
Eigen::VectorXd combination_weights(const Eigen::MatrixXd& covariance) {
  Eigen::VectorXd kept = Eigen::VectorXd::Ones(covariance.rows());
  while (true) {
    const Eigen::MatrixXd masked = kept.asDiagonal() * covariance * kept.asDiagonal();
    const Eigen::VectorXd weights = (invert_covariance(masked) * kept).cwiseProduct(kept);
    Eigen::Index lowest = 0;
    if (weights.minCoeff(&lowest) >= 0 || kept.sum() == 1) return weights / weights.sum();
    kept(lowest) = 0;
  }
}

}  // namespace fixscale
