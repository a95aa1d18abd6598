#include "lattice/spectrum.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

namespace fixscale {
namespace {

using Wave = std::array<double, 3>;

bool is_small(const UnitCell& cell) { return cell.sites.size() <= 16 && cell.dim() <= 3; }

/// The Hermitian J(q) = A + i B, as the real matrix ((A, -B), (B, A)) with the same eigenvalues.
Eigen::MatrixXd transform(const UnitCell& cell, const Wave& q) {
  const Eigen::Index sites = std::ssize(cell.sites);
  Eigen::MatrixXd half = Eigen::MatrixXd::Zero(2 * sites, 2 * sites);
  for (const UnitCell::Link& link : cell.links) {
    double phase = 0;
    for (std::size_t a = 0; a < cell.dim(); ++a) phase += q[a] * link.offset[a];
    const auto from = static_cast<Eigen::Index>(link.from);
    const auto to = static_cast<Eigen::Index>(link.to);
    half(from, to) += link.coupling * std::cos(phase);
    half(from + sites, to + sites) += link.coupling * std::cos(phase);
    half(from + sites, to) += link.coupling * std::sin(phase);
    half(from, to + sites) -= link.coupling * std::sin(phase);
  }
  return half + half.transpose();
}

/// No eigenvalue of any J(q) is as large in magnitude.
double bound_of(const UnitCell& cell) {
  double sum = 0;
  for (const UnitCell::Link& link : cell.links) sum += 2.1 * std::abs(link.coupling);
  return sum;
}

/// Of level - J(q). Empty unless the level exceeds all eigenvalues.
std::optional<double> log_determinant_below(double level, const UnitCell& cell, const Wave& q) {
  Eigen::MatrixXd matrix = -transform(cell, q);
  matrix.diagonal().array() += level;
  const Eigen::LLT<Eigen::MatrixXd> cholesky(matrix);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  return 2 * cholesky.matrixLLT().diagonal().array().log().sum();
}

}  // namespace

bool orders_uniformly(const UnitCell& cell) {
  constexpr int kSteps = 6;  // From 0 to pi. They are finest near 0, where a spiral begins.
  constexpr double kMargin = 1e-7;
  if (!is_small(cell)) return false;
  const double bound = bound_of(cell);
  const Eigen::MatrixXd uniform = transform(cell, {});
  Eigen::VectorXd mode = Eigen::VectorXd::Ones(uniform.rows());
  for (int step = 0; step < 4000; ++step) mode = (uniform * mode + bound * mode).normalized();
  const double top = mode.dot(uniform * mode);
  if (mode.minCoeff() <= 0) return false;
  const auto wave = [&](int step) {
    return std::numbers::pi * step * std::abs(step) / (kSteps * kSteps);
  };
  const int deep = cell.dim() == 3 ? kSteps : 0;
  for (int x = 0; x <= kSteps; ++x) {
    for (int y = -kSteps; y <= kSteps; ++y) {
      for (int z = -deep; z <= deep; ++z) {
        const double level = top + (x == 0 && y == 0 && z == 0 ? kMargin : -kMargin) * bound;
        if (!log_determinant_below(level, cell, {wave(x), wave(y), wave(z)})) return false;
      }
    }
  }
  return true;
}

// The exchanges of neighbouring axes and one reflection generate the group. A determinant at a wave
// vector of no symmetry stands for the spectrum.
bool has_cubic_symmetry(const UnitCell& cell) {
  constexpr Wave kGeneric{0.71, 1.37, 2.23};
  if (!is_small(cell) || std::abs(cell.wave_number() - 1) > 1e-9) return false;
  const auto at = [&](const Wave& q) {
    return log_determinant_below(bound_of(cell), cell, q).value_or(0);
  };
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    Wave image = kGeneric;
    if (a == 0) {
      image[0] = -image[0];
    } else {
      std::swap(image[a - 1], image[a]);
    }
    if (std::abs(at(image) - at(kGeneric)) > 1e-12) return false;
  }
  return true;
}

}  // namespace fixscale
