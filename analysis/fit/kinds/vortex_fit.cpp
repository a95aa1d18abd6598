#include "fit/kinds/vortex_fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "fit/budget.hpp"
#include "laws/continuous.hpp"

namespace fixscale {
namespace {

constexpr std::size_t kFewestSizes = 4;

Solution solve(const std::vector<ScalingSeries>& series, VortexAnsatz ansatz, std::size_t first) {
  ansatz.min_size = series[0].sizes[first].size;
  return Solution(std::make_shared<const KosterlitzThoulessLaw>(series, ansatz));
}

Fitted beta_c_of(const Solution& solution) { return solution.estimate(solution.law().beta_c(0)); }

void write_values(const Solution& solution, const VortexAnsatz& ansatz, Exponents& exponents) {
  const Law& law = solution.law();
  const Eigen::VectorXd misfit = solution.misfit(0);
  for (Eigen::Index i = 0; const Law::Row& row : law.rows(0)) {
    const Law::Shared& quantity = law.quantities()[row.quantity];
    const double value = law.measured(0, row, solution.parameters());
    FittedValue shown{0,
                      quantity.name,
                      row.data->size,
                      value,
                      std::sqrt(row.data->covariance(row.entry, row.entry)),
                      value - misfit(i++)};
    if (quantity.kind == ScalingQuantity::Kind::susceptibility)
      shown = over_power(shown, 2 - ansatz.eta(), fmt::format("L^{:.4g}", 2 - ansatz.eta()));
    exponents.values.push_back(std::move(shown));
  }
}

/// The power of L in the slope of Rxi, or else in the first one. Logarithms give about 0.3.
std::optional<Fitted> power_of_slopes(const ScalingSeries& series) {
  const Eigen::Index r_xi = series.entry_of(ScalingQuantity::Moment::r_xi);
  const auto slope = std::ranges::find_if(series.quantities, [&](const ScalingQuantity& one) {
    return one.kind == ScalingQuantity::Kind::slope && one.parent == r_xi;
  });
  if (slope == series.quantities.end())
    return local_power(series, ScalingQuantity::Kind::slope, 0.5);
  return local_power(series, slope - series.quantities.begin(), 0.5);
}

}  // namespace

bool resembles_vortices(const ScalingSeries& series) {
  const std::optional<Fitted> slopes = power_of_slopes(series);
  const std::optional<Fitted> chi = local_power(series, ScalingQuantity::Kind::susceptibility, 0.5);
  return series.dim == 2 && series.gives_eta && slopes && chi &&
         slopes->value + 2 * slopes->error < 0.55 && std::abs(chi->value - 1.75) < 0.08;
}

Fitted locate_vortices(const ScalingSeries& series, const VortexAnsatz& ansatz) {
  const std::vector<ScalingSeries> alone{series.with_only(vortex_entries(series))};
  if (alone[0].sizes.empty()) return {series.beta};
  const Solution solution = solve(alone, ansatz, 0);
  return std::isfinite(solution.log_evidence()) ? beta_c_of(solution) : Fitted{series.beta};
}

bool fit_vortices(const ScalingSeries& series, VortexAnsatz ansatz, Exponents& exponents) {
  const auto warn = [&](const char* code, std::string text) {
    exponents.warnings.push_back({code, std::move(text)});
  };
  const std::vector<ScalingSeries> alone{series.with_only(vortex_entries(series))};
  const std::vector<SizeData>& sizes = alone[0].sizes;
  if (sizes.size() < kFewestSizes) {
    warn("too-few-sizes",
         fmt::format("the fit needs results near beta_c at {} sizes, and there are {}; add sizes",
                     kFewestSizes, sizes.size()));
    return true;
  }
  // With its logarithms, the law would fit the Ising model too.
  if (const std::optional<Fitted> power = power_of_slopes(series);
      power && !ansatz.second && power->value - 3 * power->error > 0.7) {
    warn("wrong-class", fmt::format("the slopes grow as L^{:.2f}, which is too fast for a "
                                    "Kosterlitz-Thouless transition; check the class",
                                    power->value));
    return false;
  }
  std::size_t first = 0;
  Solution solution = solve(alone, ansatz, first);
  const Solution::Quality whole = solution.quality();
  while (solution.quality().chance < kSmallestChance && sizes.size() - first > kFewestSizes)
    solution = solve(alone, ansatz, ++first);
  if (solution.quality().chance < kSmallestChance) {
    warn("bad-fit",
         fmt::format(
             "the law of a Kosterlitz-Thouless transition does not fit from any smallest size "
             "(chi2/dof is {:.1f}/{:.0f}); add larger sizes, or check the class",
             whole.chi2, whole.dof));
    return false;
  }
  if (first > 0)
    warn("size-left-out",
         fmt::format("the sizes below {} are left out, since with them the law does not fit",
                     sizes[first].size));

  const Fitted plain = beta_c_of(solution);
  // As for a power law: what a start from the next size changes beyond two errors.
  const Fitted later = beta_c_of(solve(alone, ansatz, first + 1));
  const double small_sizes =
      std::max(std::pow(later.value - plain.value, 2) -
                   4 * std::abs(later.error * later.error - plain.error * plain.error),
               0.0);
  exponents.beta_c[0] = with_more_error(plain, small_sizes);
  exponents.beta_c_budget[0] = {{"statistical", plain.statistical},
                                {"corrections", plain.systematic}};
  if (small_sizes > 0)
    exponents.beta_c_budget[0].emplace_back("small_sizes", std::sqrt(small_sizes));
  write_values(solution, ansatz, exponents);
  std::vector<std::string> names;
  for (const ScalingQuantity& quantity : alone[0].quantities) names.push_back(quantity.name);
  const Solution::Quality quality = solution.quality();
  exponents.law = fmt::format(
      "From {} with their logarithms, at L = {} to {}; chi2/dof = {:.0f}/{:.0f}.",
      fmt::join(names, ", "), sizes[first].size, sizes.back().size, quality.chi2, quality.dof);
  return true;
}

}  // namespace fixscale
