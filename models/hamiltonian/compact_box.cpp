#include "hamiltonian/compact_box.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lattice/axes.hpp"

namespace fixscale {
namespace {

using Metric = std::array<UnitCell::Vector, kMostDims>;

/// Of the product of the vectors' squares.
constexpr double kWorthwhileShare = 0.4;
/// Of the cells along two axes.
constexpr double kLargestRatio = 16;
/// Over L^dim.
constexpr double kFewestSites = 0.5;
/// The cells along the longest vector, in units of L / 4.
constexpr std::array kQuarters{1, 2, 4, 8, 16, 32, 64};

double square_of(const Metric& metric, const UnitCell::Offset& sum) {
  double square = 0;
  for (std::size_t a = 0; a < kMostDims; ++a)
    square += sum[a] * std::inner_product(sum.begin(), sum.end(), metric[a].begin(), 0.0);
  return square;
}

/// The shortest sum of the vector `axis` and of the others, each of which counts -1, 0 or 1 times.
UnitCell::Offset shortest_sum(const Metric& metric, std::size_t dim, std::size_t axis) {
  const Box choices{std::vector(dim, Box::Axis{3})};
  UnitCell::Offset best{};
  best[axis] = 1;
  for (std::size_t n = 0; n < static_cast<std::size_t>(choices.cells()); ++n) {
    UnitCell::Offset sum = choices.coordinates(n);
    for (std::size_t a = 0; a < dim; ++a) sum[a] = a == axis ? 1 : sum[a] - 1;
    if (square_of(metric, sum) < 0.95 * square_of(metric, best)) best = sum;
  }
  return best;
}

std::string formula_of_quarters(long quarters) {
  const long common = std::gcd(quarters, 4);
  return fmt::format("{}L{}", quarters == common ? "" : fmt::format("{}*", quarters / common),
                     common == 4 ? "" : fmt::format("/{}", 4 / common));
}

}  // namespace

bool shorten_vectors(const MeanField& field, UnitCell& cell) {
  constexpr std::size_t kMostSteps = 120;
  Metric metric = field.metric(cell.dim());
  UnitCell shortened = cell;
  double share = 1;
  for (std::size_t step = 0; step < kMostSteps; ++step) {
    const std::size_t axis = step % cell.dim();
    const UnitCell::Offset sum = shortest_sum(metric, cell.dim(), axis);
    share *= square_of(metric, sum) / metric[axis][axis];
    for (std::size_t other = 0; other < cell.dim(); ++other) {
      if (other == axis || sum[other] == 0) continue;
      shear(axis, other, sum[other], shortened);
      for (UnitCell::Vector& row : metric) row[axis] += sum[other] * row[other];
      for (std::size_t a = 0; a < cell.dim(); ++a) metric[axis][a] += sum[other] * metric[other][a];
    }
  }
  if (!(share < kWorthwhileShare)) return false;
  gather_sites(shortened);
  cell = std::move(shortened);
  return true;
}

std::string compact_shape(const UnitCell& cell, const MeanField& field) {
  const Metric metric = field.metric(cell.dim());
  std::size_t longest = 0;
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    if (metric[a][a] > metric[longest][longest]) longest = a;
  }
  // Where a monolayer is not several times the length of its anisotropy, its sizes cross far below
  // T_c. So L = 1 is about that length.
  const double least =
      cell.dim() == 2 && !field.gaps.empty()
          ? 0.6 * length_of_gap(field, std::sqrt(field.gaps[0] * field.gaps.back()), 2, longest)
          : 0;
  std::vector<std::string> formulas;
  for (const int quarters : kQuarters) {
    // Every L that suits the longest vector must suit the others.
    const int step = std::min(quarters, 2);
    auto sites = static_cast<double>(cell.sites.size());
    formulas.clear();
    for (std::size_t a = 0; a < cell.dim(); ++a) {
      const double ratio =
          std::min(std::sqrt(metric[longest][longest] / metric[a][a]), kLargestRatio);
      const long own = ratio < 1.3 ? quarters : step * std::lround(ratio * quarters / step);
      formulas.push_back(formula_of_quarters(own));
      sites *= static_cast<double>(own) / 4;
    }
    if (sites >= kFewestSites && quarters >= 4 * least) break;
  }
  if (std::ranges::count(formulas, "L") == std::ssize(formulas)) return "";
  return fmt::format("{}", fmt::join(formulas, ","));
}

// In a plane, spin waves weaken an anisotropy as the cube of the stiffness that they leave.
double length_of_gap(const MeanField& field, double gap, std::size_t dim, std::size_t axis) {
  constexpr double kUnweakenedGap = 0.01;
  const double weakening =
      dim == 2 ? std::max(std::pow(std::log(gap) / std::log(kUnweakenedGap), 3), 1.0) : 1;
  return std::sqrt(weakening) / std::sqrt(field.metric(dim)[axis][axis] * gap * field.height);
}

}  // namespace fixscale
