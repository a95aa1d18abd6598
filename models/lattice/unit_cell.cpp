#include "lattice/unit_cell.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

Eigen::PartialPivLU<Eigen::MatrixXd> decompose(const std::vector<UnitCell::Vector>& vectors) {
  const auto entry = [&](Eigen::Index i, Eigen::Index j) {
    return vectors[static_cast<std::size_t>(i)][static_cast<std::size_t>(j)];
  };
  return Eigen::MatrixXd(
             Eigen::MatrixXd::NullaryExpr(std::ssize(vectors), std::ssize(vectors), entry))
      .partialPivLu();
}

/// Whether signs exist for the sites, which alternate from cell to cell along the axes in the bit
/// mask, so that every link is satisfied.
bool has_signs(const UnitCell& cell, unsigned alternating) {
  std::vector<int> signs(cell.sites.size());
  signs[0] = 1;
  for (std::size_t round = 0; round <= signs.size(); ++round) {
    for (const UnitCell::Link& link : cell.links) {
      int wanted = link.coupling > 0 ? 1 : -1;
      for (std::size_t a = 0; a < cell.dim(); ++a) {
        if ((alternating >> a & 1U) != 0 && link.offset[a] % 2 != 0) wanted = -wanted;
      }
      if (signs[link.to] == 0) signs[link.to] = wanted * signs[link.from];
      if (signs[link.from] == 0) signs[link.from] = wanted * signs[link.to];
      if (signs[link.from] * signs[link.to] == -wanted) return false;
    }
  }
  return true;
}

}  // namespace

int UnitCell::reach() const {
  int most = 0;
  for (const Link& link : links) {
    for (const int step : link.offset) most = std::max(most, std::abs(step));
  }
  return most;
}

UnitCell::Vector UnitCell::displacement(const Link& link) const {
  Vector sum{};
  for (std::size_t a = 0; a < dim(); ++a) {
    const double share = link.offset[a] + sites[link.to][a] - sites[link.from][a];
    for (std::size_t i = 0; i < dim(); ++i) sum[i] += share * vectors[a][i];
  }
  return sum;
}

double UnitCell::volume() const { return std::abs(decompose(vectors).determinant()); }

double UnitCell::wave_number() const {
  double first = 0;
  for (const double x : vectors[0]) first += x * x;
  const Eigen::MatrixXd reciprocal = decompose(vectors).inverse();
  return std::sqrt(first * reciprocal.squaredNorm() / static_cast<double>(dim()));
}

// The signs are unique but for a common factor, so a step of one cell keeps or inverts them all.
Signs remove_signs(UnitCell& cell) {
  for (unsigned alternating = 0; alternating < 1U << cell.dim(); ++alternating) {
    if (!has_signs(cell, alternating)) continue;
    for (UnitCell::Link& link : cell.links) link.coupling = std::abs(link.coupling);
    return alternating == 0 ? Signs::removed : Signs::removed_in_pairs;
  }
  return Signs::frustrated;
}

}  // namespace fixscale
