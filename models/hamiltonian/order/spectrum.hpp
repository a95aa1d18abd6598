#pragma once

#include <Eigen/Eigenvalues>
#include <cstddef>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace fixscale {

/// The Fourier transform J(q) of the links. After Luttinger and Tisza, its mode with the largest
/// eigenvalue is the first to become unstable. Wave vectors are in turns per cell.
class Spectrum {
 public:
  using WaveVector = UnitCell::Vector;
  using Solver = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>;

  /// A maximum of fourth order still falls by 1e-6 over this step.
  static constexpr double kProbe = 1.0 / 128;

  struct Maximum {
    WaveVector q{};
    double height = 0;
  };

  /// Keeps a reference to the cell. With one component, a link is its `coupling`. With three, row
  /// 3 s + c is component c of site s, and tensors and anisotropies count too.
  Spectrum(const UnitCell& cell, std::size_t components);

  static bool is_own_opposite(const WaveVector& q);

  /// The Hermitian J(q) = A + i B, as the real matrix ((A, -B), (B, A)) with the same eigenvalues.
  /// Where B is 0, it is A alone.
  [[nodiscard]] Eigen::MatrixXd at(const WaveVector& q) const;
  [[nodiscard]] Eigen::VectorXd eigenvalues(const WaveVector& q) const;
  [[nodiscard]] Maximum peak_at(const WaveVector& q) const {
    return {q, eigenvalues(q).maxCoeff()};
  }

  /// One of each pair q and -q, the highest first. The grid is as fine as a moment allows.
  [[nodiscard]] std::vector<Maximum> scan_grid() const;
  /// The highest point at this distance, along the axes and the diagonals of pairs of them.
  [[nodiscard]] Maximum highest_around(const WaveVector& centre, double step) const;
  /// Goes uphill, as long as a step gains more than `tie`.
  [[nodiscard]] Maximum climb(Maximum peak, double tie) const;

 private:
  const UnitCell& cell_;
  Eigen::Index components_;
  Eigen::MatrixXd on_site_;
};

}  // namespace fixscale
