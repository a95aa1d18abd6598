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

}  // namespace

int UnitCell::reach(std::size_t axis) const {
  int most = 0;
  for (const Link& link : links) most = std::max(most, std::abs(link.offset[axis]));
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

}  // namespace fixscale
