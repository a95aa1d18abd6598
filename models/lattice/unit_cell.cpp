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

SpinTensor transposed(const SpinTensor& tensor) {
  SpinTensor other;
  for (std::size_t i = 0; i < other.size(); ++i) other[i] = tensor[i % 3 * 3 + i / 3];
  return other;
}

SpinTensor tensor_of_moriya_vector(const SpinAxis& d) {
  return {0, d[2], -d[1], -d[2], 0, d[0], d[1], -d[0], 0};
}

double UnitCell::Link::strength() const {
  double squares = 0;
  for (const double entry : tensor) squares += entry * entry;
  return std::abs(coupling) + std::sqrt(squares);
}

double UnitCell::Link::along(const SpinAxis& axis) const {
  double sum = coupling;
  for (std::size_t i = 0; i < tensor.size(); ++i) sum += axis[i / 3] * tensor[i] * axis[i % 3];
  return sum;
}

void UnitCell::Link::tidy() {
  const double first = tensor[0];
  if (tensor != SpinTensor{first, 0, 0, 0, first, 0, 0, 0, first}) return;
  coupling += first;
  tensor = {};
}

UnitCell::Link UnitCell::Link::reversed() const {
  Link other{to, from, offset, coupling, name, transposed(tensor)};
  for (int& step : other.offset) step = -step;
  return other;
}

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

double UnitCell::distance(const Link& link) const {
  double square = has_units() ? std::pow(atoms[link.to].height - atoms[link.from].height, 2) : 0;
  for (const double part : displacement(link)) square += part * part;
  return std::sqrt(square);
}

bool UnitCell::is_anisotropic() const {
  return !anisotropies.empty() || std::ranges::any_of(links, &Link::has_tensor);
}

double UnitCell::volume() const { return std::abs(decompose(vectors).determinant()); }

double UnitCell::wave_number() const {
  double first = 0;
  for (const double x : vectors[0]) first += x * x;
  const Eigen::MatrixXd reciprocal = decompose(vectors).inverse();
  return std::sqrt(first * reciprocal.squaredNorm() / static_cast<double>(dim()));
}

}  // namespace fixscale
