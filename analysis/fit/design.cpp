#include "fit/design.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

namespace fixscale {

namespace {

constexpr int kIterations = 24;

/// CPU time x variance, as the geometric mean over the entries that both have, of `a` over `b`.
double log_cost_ratio(const SizeData& a, const SizeData& b) {
  double sum = 0;
  double count = 0;
  for (Eigen::Index i = 0; i < a.value.size(); ++i) {
    if (!a.has(i) || !b.has(i)) continue;
    sum += std::log(a.covariance(i, i) / b.covariance(i, i));
    ++count;
  }
  return sum / std::max(count, 1.0) + std::log(a.cpu_seconds / b.cpu_seconds);
}

/// What one CPU second at a new size would give, by scaling from the nearest measured one.
SizeData foresee(const ScalingSeries& series, const Candidate& candidate, double thermal) {
  const int size = candidate.size;
  const auto nearest_to = [&](double wanted) -> const SizeData& {
    return *std::ranges::min_element(series.sizes, {}, [&](const SizeData& data) {
      return data.cpu_seconds > 0 ? std::abs(std::log(data.size / wanted)) : HUGE_VAL;
    });
  };
  SizeData data = nearest_to(size);
  const SizeData& other = nearest_to(data.size / 2.0);
  double power = series.dim + 1;
  if (other.size < data.size)
    power = std::clamp(log_cost_ratio(data, other) / std::log(1.0 * data.size / other.size),
                       series.dim + 0.5, series.dim + candidate.largest_z);
  const double ratio = 1.0 * size / data.size;
  data.covariance *= data.cpu_seconds * std::pow(ratio, power);
  data.first *= std::pow(ratio, thermal);
  data.spread *= std::pow(ratio, thermal);
  data.size = size;
  data.cpu_seconds = 1;
  return data;
}

/// The linear problem of the fit, on the measured and the foreseen sizes.
class Design {
 public:
  Design(const PowerFit& fit, const std::vector<Candidate>& candidates)
      : series_(fit.law().series()) {
    const double thermal = fit.parameters()(PowerLaw::kThermal);
    for (const Candidate& candidate : candidates) {
      std::vector<SizeData>& sizes = series_[candidate.series].sizes;
      const auto known = std::ranges::find(sizes, candidate.size, &SizeData::size);
      spent_.push_back(known != sizes.end() ? known->cpu_seconds : 0);
      if (known == sizes.end())
        sizes.push_back(foresee(fit.law().series()[candidate.series], candidate, thermal));
    }
    const PowerLaw law(series_, fit.ansatz());
    width_ = law.prior_width();
    per_nu_ = 1 / (thermal * thermal);
    for (std::size_t s = 0; s < series_.size(); ++s) {
      Block& block =
          blocks_.emplace_back(Block{law.columns(s), law.noise(s), law.further_terms(s), {}, {}});
      law.residuals(s, fit.parameters(), block.jacobian);
      block.jacobian *= width_(block.columns).asDiagonal();
      for (const Law::Row& row : law.rows(s)) {
        const auto owner = std::ranges::find_if(candidates, [&](const Candidate& one) {
          return one.series == s && one.size == row.data->size;
        });
        block.owners.push_back(
            {static_cast<std::size_t>(owner - candidates.begin()), row.data->cpu_seconds});
      }
    }
  }

  [[nodiscard]] double spent(std::size_t candidate) const { return spent_[candidate]; }

  /// The errors with the candidates' seconds. With the fit's present weights, candidate c adds
  /// needs[c] / (its total time) to the sum of (error / wanted)^2.
  Errors solve(const std::vector<Candidate>& candidates, const Errors& wanted,
               std::vector<double>& needs) const {
    Eigen::MatrixXd curvature = Eigen::MatrixXd::Identity(width_.size(), width_.size());
    std::vector<Eigen::MatrixXd> weighted;
    for (const Block& block : blocks_) {
      Eigen::VectorXd scale(block.owners.size());
      std::ranges::transform(block.owners, scale.begin(), [&](const Owner& owner) {
        if (owner.candidate == candidates.size()) return 1.0;
        return std::sqrt(
            owner.seconds /
            std::max(spent_[owner.candidate] + candidates[owner.candidate].seconds, 1e-9));
      });
      Eigen::MatrixXd total = scale.asDiagonal() * block.noise * scale.asDiagonal();
      total.diagonal() *= 1 + 1e-8;
      weighted.emplace_back(
          Eigen::LLT<Eigen::MatrixXd>(total + block.further).solve(block.jacobian));
      curvature(block.columns, block.columns) +=
          (block.jacobian.transpose() * weighted.back()).eval();
    }
    const Eigen::LLT<Eigen::MatrixXd> cholesky(curvature);
    needs.assign(candidates.size() + 1, 0);
    const auto error_of = [&](Eigen::Index parameter, double factor, double aim) {
      const Eigen::VectorXd response =
          cholesky.solve(Eigen::VectorXd::Unit(width_.size(), parameter)) * factor *
          width_(parameter);
      for (std::size_t s = 0; s < blocks_.size(); ++s) {
        const Eigen::VectorXd gain = weighted[s] * response(blocks_[s].columns).eval() / aim;
        const Eigen::VectorXd parts = gain.cwiseProduct(blocks_[s].noise * gain);
        Eigen::Index i = 0;
        for (const Owner& owner : blocks_[s].owners)
          needs[owner.candidate] += parts(i++) * owner.seconds;
      }
      return std::sqrt(response(parameter) * factor * width_(parameter));
    };
    return {error_of(PowerLaw::kThermal, per_nu_, wanted.nu),
            error_of(PowerLaw::kMagnetic, 1, wanted.eta)};
  }

 private:
  struct Owner {
    std::size_t candidate;  ///< Beyond the last if the row gets no more time.
    double seconds;         ///< Those that the row's noise is for.
  };
  struct Block {
    std::vector<Eigen::Index> columns;
    Eigen::MatrixXd noise;
    Eigen::MatrixXd further;
    Eigen::MatrixXd jacobian;
    std::vector<Owner> owners;
  };

  std::vector<ScalingSeries> series_;
  std::vector<double> spent_;
  std::vector<Block> blocks_;
  Eigen::VectorXd width_;
  double per_nu_ = 1;
};

/// Neyman's allocation: total times in proportion to sqrt(need), but none below what is spent.
void allocate(const Design& design, const std::vector<double>& needs, double budget,
              std::vector<Candidate>& candidates) {
  const auto fill = [&](double level) {
    double sum = 0;
    for (std::size_t c = 0; c < candidates.size(); ++c) {
      sum += candidates[c].seconds =
          std::max(level * std::sqrt(std::max(needs[c], 0.0)) - design.spent(c), 0.0);
    }
    return sum;
  };
  double low = -100;
  double high = 100;
  for (int halvings = 0; halvings < 50; ++halvings)
    (fill(std::exp((low + high) / 2)) > budget ? high : low) = (low + high) / 2;
}

}  // namespace

// The best weights for given times and the best times for given weights take turns. Each lowers the
// sum. From half way on, the new size that falls furthest short of a useful time is given up.
Errors share_time(const PowerFit& fit, const Errors& wanted, double budget,
                  std::vector<Candidate>& candidates) {
  const Design design(fit, candidates);
  for (Candidate& candidate : candidates)
    candidate.seconds = budget / static_cast<double>(candidates.size());
  std::vector<bool> given_up(candidates.size());
  std::vector<double> needs;
  for (int iteration = 0;; ++iteration) {
    const Errors errors = design.solve(candidates, wanted, needs);
    std::size_t shortest = candidates.size();
    double shortest_share = 1;
    for (std::size_t c = 0; c < candidates.size() && iteration >= kIterations / 2; ++c) {
      if (design.spent(c) > 0 || given_up[c]) continue;
      const double share = candidates[c].seconds / candidates[c].least_seconds;
      if (share < 0.1) given_up[c] = true;
      if (!given_up[c] && share < shortest_share)
        std::tie(shortest, shortest_share) = std::pair(c, share);
    }
    if (shortest < candidates.size()) given_up[shortest] = true;
    for (std::size_t c = 0; c < candidates.size(); ++c) {
      if (given_up[c]) needs[c] = 0;
    }
    allocate(design, needs, budget, candidates);
    if (iteration >= kIterations && shortest == candidates.size()) return errors;
  }
}

}  // namespace fixscale
