#include "hamiltonian/order/mean_field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "hamiltonian/cell/cell_text.hpp"
#include "hamiltonian/order/spectrum.hpp"
#include "hamiltonian/remembered.hpp"

namespace fixscale {
namespace {

// These are shares of the top eigenvalue.
constexpr double kNoGap = 1e-8;
// A smaller gap within a clear easy plane is taken for the rounding of a file's numbers.
constexpr double kRoundedGap = 1e-4;
constexpr double kShareOfARoundedGap = 0.05;
// The period of such a spiral is about 80 spacings. A plane orders in none.
constexpr double kWeakSpiral = 1e-3;
constexpr double kWeakSpiralOfAPlane = 1e-6;
/// Of a mode's weight that must lie along one axis.
constexpr double kCollinearShare = 0.7;
constexpr std::size_t kMostSitesOfAClimb = 16;

/// A mode of three components, with a column for each site, and one more if it is complex.
using Mode = Eigen::Matrix3Xd;

Mode mode_of(const Spectrum::Solver& solver, Eigen::Index index) {
  return solver.eigenvectors().col(index).reshaped(3, solver.eigenvalues().size() / 3);
}

Mode top_mode(const Spectrum::Solver& solver) {
  return mode_of(solver, solver.eigenvalues().size() - 1);
}

/// Along which most of it lies. Its largest part is positive.
Eigen::Vector3d main_axis(const Mode& mode) {
  const Eigen::Vector3d axis = Spectrum::Solver(mode * mode.transpose()).eigenvectors().col(2);
  return axis.maxCoeff() > -axis.minCoeff() ? axis : -axis;
}

SpinAxis as_axis(const Eigen::Vector3d& vector) { return {vector(0), vector(1), vector(2)}; }

/// The couplings between spins that lie along the axis.
UnitCell projected(UnitCell cell, const SpinAxis& axis) {
  for (UnitCell::Link& link : cell.links) link.coupling = link.along(axis);
  std::erase_if(cell.links, [](const UnitCell::Link& link) { return link.coupling == 0; });
  return cell;
}

std::array<UnitCell::Vector, kMostDims> stiffness_of(const UnitCell& cell,
                                                     const UnitCell::Vector& q) {
  constexpr double kStep = 1e-3;
  const Spectrum spectrum(cell, 1);
  const double top = spectrum.peak_at(q).height;
  const auto fall = [&](std::size_t a, std::size_t b, double sign) {
    UnitCell::Vector moved = q;
    moved[a] += kStep;
    moved[b] += sign * kStep;
    return (top - spectrum.peak_at(moved).height) / std::pow(2 * std::numbers::pi * kStep, 2);
  };
  std::array<UnitCell::Vector, kMostDims> stiffness{};
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    for (std::size_t b = 0; b <= a; ++b)
      stiffness[a][b] = stiffness[b][a] = (fall(a, b, 1) - fall(a, b, -1)) / 4;
  }
  return stiffness;
}

/// From the three modes that are most like the top one, apart from its direction.
void find_easy_axes(const Spectrum::Solver& solver, MeanField& field) {
  const Mode top = top_mode(solver);
  const Eigen::VectorXd amplitudes = top.transpose() * main_axis(top);
  std::vector<Eigen::Index> modes(static_cast<std::size_t>(solver.eigenvalues().size()));
  std::iota(modes.begin(), modes.end(), 0);
  std::ranges::stable_sort(modes, std::greater(), [&](Eigen::Index index) {
    return (mode_of(solver, index) * amplitudes).squaredNorm();
  });
  modes.resize(3);
  std::ranges::sort(modes, std::greater());
  std::array<double, 3> gaps{};
  for (std::size_t i = 0; i < 3; ++i)
    gaps[i] = 1 - solver.eigenvalues()(modes[i]) / solver.eigenvalues()(modes[0]);
  if (gaps[2] < kNoGap) return;
  for (std::size_t i = 0; i < 3; ++i)
    field.axes[i] = as_axis(main_axis(mode_of(solver, modes[i]) * amplitudes));
  field.easy_components = gaps[1] < std::min(kRoundedGap, kShareOfARoundedGap * gaps[2]) ? 2 : 1;
  field.gaps.assign(gaps.begin() + static_cast<std::ptrdiff_t>(field.easy_components), gaps.end());
}

/// Whether a step along some axis leads uphill. In a large cell that decides whether to climb.
bool has_slope(const Spectrum& spectrum, const Spectrum::Maximum& peak, std::size_t dim) {
  for (std::size_t a = 0; a < dim; ++a) {
    UnitCell::Vector moved = peak.q;
    moved[a] += Spectrum::kProbe / 4;
    if (spectrum.peak_at(moved).height > (1 + kNoGap) * peak.height) return true;
  }
  return false;
}

FoundOrder order_of_couplings(const UnitCell& cell) {
  FoundOrder found{ordering_of_couplings(cell)};
  if (cell.sites.size() > kMostSitesOfASpectrum || !found.ordering.is_known()) return found;
  const UnitCell::Vector& q = found.ordering.order.waves[0].q;
  found.mean_field = {Spectrum(cell, 1).peak_at(q).height, stiffness_of(cell, q)};
  return found;
}

// The sites' weights are those of spins that lie along the axis of the best mode.
FoundOrder order_with_anisotropy(const UnitCell& cell) {
  const Spectrum spectrum(cell, 3);
  const bool has_tensors = std::ranges::any_of(cell.links, &UnitCell::Link::has_tensor);
  const Spectrum::Maximum best = has_tensors ? spectrum.scan_grid()[0] : Spectrum::Maximum{};
  const SpinAxis axis = as_axis(main_axis(top_mode(Spectrum::Solver(spectrum.at(best.q)))));
  FoundOrder found = order_of_couplings(projected(cell, axis));
  if (!found.mean_field) return found;
  MeanField& field = *found.mean_field;
  const UnitCell::Vector q = found.ordering.order.waves[0].q;
  const Spectrum::Solver solver(spectrum.at(q));
  const double height = solver.eigenvalues().maxCoeff();
  // However strong an anisotropy is, it makes no more than Ising spins.
  field.height = std::min(height, 3 * field.height);
  const bool is_small = cell.sites.size() <= kMostSitesOfAClimb;
  if (has_tensors && (is_small || best.height > (1 + kNoGap) * height ||
                      has_slope(spectrum, {q, height}, cell.dim()))) {
    const Spectrum::Maximum top =
        spectrum.climb(best.height > height ? best : Spectrum::Maximum{q, height}, kNoGap * height);
    field.spiral = std::max(top.height / height - 1, 0.0);
    if (field.spiral > (cell.dim() > 2 ? kWeakSpiral : kWeakSpiralOfAPlane))
      return {{Ordering::kIncommensurate, {{{top.q, {}}}}, found.ordering.share}};
  }
  if (!found.ordering.order.is_collinear(cell.dim())) return found;
  const Mode top = top_mode(solver);
  if ((top.transpose() * main_axis(top)).squaredNorm() < kCollinearShare)
    return {{Ordering::kNoncollinear, {{{q, {}}}}, found.ordering.share}};
  find_easy_axes(solver, field);
  return found;
}

}  // namespace

// A maximum may be flat in some direction, which then counts as very long.
std::array<UnitCell::Vector, kMostDims> MeanField::metric(std::size_t dim) const {
  const auto size = static_cast<Eigen::Index>(dim);
  const Spectrum::Solver solver(Eigen::MatrixXd::NullaryExpr(size, size, [&](auto a, auto b) {
    return stiffness[static_cast<std::size_t>(a)][static_cast<std::size_t>(b)];
  }));
  const Eigen::MatrixXd inverse =
      solver.eigenvectors() *
      solver.eigenvalues().cwiseMax(1e-6 * height).cwiseInverse().asDiagonal() *
      solver.eigenvectors().transpose();
  std::array<UnitCell::Vector, kMostDims> products{};
  for (Eigen::Index a = 0; a < size; ++a)
    std::copy_n(&inverse(0, a), size, products[static_cast<std::size_t>(a)].begin());
  return products;
}

FoundOrder remembered_order(const UnitCell& cell) {
  static Remembered<FoundOrder> orders;
  return orders.get(format_cell(cell), [&] {
    if (!cell.is_anisotropic()) return order_of_couplings(cell);
    return cell.sites.size() <= kMostSitesOfASpectrum ? order_with_anisotropy(cell)
                                                      : FoundOrder{{Ordering::kTooLarge, {}}};
  });
}

}  // namespace fixscale
