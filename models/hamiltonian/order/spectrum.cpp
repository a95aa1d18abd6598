#include "hamiltonian/order/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>

#include "lattice/box.hpp"

namespace fixscale {

// To first order, the term -K (s.e)^p changes the susceptibility of a free spin as the coupling
// 9 K p (e e - 1/3) / ((p + 1)(p + 3)) to itself would at the mean field's T_c.
Spectrum::Spectrum(const UnitCell& cell, std::size_t components)
    : cell_(cell), components_(static_cast<Eigen::Index>(components)) {
  on_site_.setZero(components_ * std::ssize(cell.sites), components_ * std::ssize(cell.sites));
  if (components == 1) return;
  for (const UnitCell::Anisotropy& term : cell.anisotropies) {
    const Eigen::Map<const Eigen::Vector3d> axis(term.axis.data());
    const auto first = static_cast<Eigen::Index>(3 * term.site);
    on_site_.block<3, 3>(first, first) +=
        9.0 * term.power / ((term.power + 1) * (term.power + 3)) * term.constant *
        (axis * axis.transpose() - Eigen::Matrix3d::Identity() / 3);
  }
}

bool Spectrum::is_own_opposite(const WaveVector& q) {
  return std::ranges::all_of(q, [](double x) { return x == 0 || x == 0.5; });
}

Eigen::MatrixXd Spectrum::at(const WaveVector& q) const {
  // Of each axis, for the steps from -reach to reach.
  std::vector<std::vector<std::complex<double>>> phases(cell_.dim());
  for (std::size_t a = 0; a < cell_.dim(); ++a) {
    for (int reach = cell_.reach(a), step = -reach; step <= reach; ++step)
      phases[a].push_back(std::polar(1.0, 2 * std::numbers::pi * q[a] * step));
  }
  Eigen::MatrixXcd half = on_site_ / 2;
  for (const UnitCell::Link& link : cell_.links) {
    std::complex<double> phase = 1;
    for (std::size_t a = 0; a < cell_.dim(); ++a)
      phase *= phases[a][static_cast<std::size_t>(std::ssize(phases[a]) / 2 + link.offset[a])];
    const Eigen::Index from = components_ * static_cast<Eigen::Index>(link.from);
    const Eigen::Index to = components_ * static_cast<Eigen::Index>(link.to);
    for (Eigen::Index c = 0; c < components_; ++c) half(from + c, to + c) += link.coupling * phase;
    for (Eigen::Index i = 0; components_ > 1 && i < 9; ++i)
      half(from + i / 3, to + i % 3) += link.tensor[static_cast<std::size_t>(i)] * phase;
  }
  const Eigen::MatrixXcd whole = half + half.adjoint();
  if (is_own_opposite(q)) return whole.real();
  Eigen::MatrixXd real(2 * whole.rows(), 2 * whole.rows());
  real << whole.real(), -whole.imag(), whole.imag(), whole.real();
  return real;
}

Eigen::VectorXd Spectrum::eigenvalues(const WaveVector& q) const {
  return Solver(at(q), Eigen::EigenvaluesOnly).eigenvalues();
}

std::vector<Spectrum::Maximum> Spectrum::scan_grid() const {
  const double cost = std::pow(2 * on_site_.rows(), 3) +
                      10 * static_cast<double>(components_ * components_ * std::ssize(cell_.links));
  int steps = 24;
  while (steps > 3 && std::pow(steps, cell_.dim()) * (cost + 1000) > 5e8) steps /= 2;
  const Box grid{std::vector(cell_.dim(), Box::Axis{steps == 3 ? 2 : steps})};
  std::vector<Maximum> peaks;
  for (std::size_t n = 0; n < static_cast<std::size_t>(grid.cells()); ++n) {
    UnitCell::Offset place = grid.coordinates(n);
    WaveVector q{};
    for (std::size_t a = 0; a < cell_.dim(); ++a) {
      q[a] = 1.0 * place[a] / grid.axes[a].extent;
      place[a] = -place[a];
    }
    if (grid.number(grid.step({}, place).cell) >= n) peaks.push_back(peak_at(q));
  }
  std::ranges::stable_sort(peaks, std::greater(), &Maximum::height);
  return peaks;
}

Spectrum::Maximum Spectrum::highest_around(const WaveVector& centre, double step) const {
  Maximum best{{}, -HUGE_VAL};
  for (std::size_t i = 0; i < 2 * cell_.dim(); ++i) {
    for (std::size_t j = i; j < 2 * cell_.dim(); ++j) {
      if (j != i && j / 2 == i / 2) continue;
      WaveVector q = centre;
      for (const std::size_t k : {i, j}) q[k / 2] = centre[k / 2] + (k % 2 == 0 ? step : -step);
      if (const Maximum peak = peak_at(q); peak.height > best.height) best = peak;
    }
  }
  return best;
}

Spectrum::Maximum Spectrum::climb(Maximum peak, double tie) const {
  constexpr int kMostSteps = 40;
  double step = 4 * kProbe;
  for (int n = 0; n < kMostSteps && step >= kProbe / 8; ++n) {
    const Maximum next = highest_around(peak.q, step);
    if (next.height > peak.height + tie) {
      peak = next;
    } else {
      step /= 2;
    }
  }
  return peak;
}

}  // namespace fixscale
