#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "lattice/box.hpp"

namespace fixscale {

/// The weight amplitudes[s] exp(2 pi i q.R) for site s of the cell at R.
struct Wave {
  UnitCell::Vector q{};
  std::vector<std::complex<double>> amplitudes;
};

/// An order parameter: M^2 is the sum over the waves of |sum of weight s|^2.
struct OrderParameter {
  static OrderParameter uniform(const UnitCell& cell);

  /// The cells over which the weights repeat.
  [[nodiscard]] Box block(std::size_t dim) const;
  /// The real and imaginary parts that are not zero, each by site of the cell that `enlarge` makes
  /// of `cells`.
  [[nodiscard]] std::vector<std::vector<double>> weights(const Box& cells) const;
  /// One pattern of signs, as of a ferromagnet or a Neel state.
  [[nodiscard]] bool is_collinear(std::size_t dim) const { return weights(block(dim)).size() == 1; }
  [[nodiscard]] bool is_uniform() const;
  /// Whether a state with the one order has some of the other.
  [[nodiscard]] bool overlaps(const OrderParameter& other) const;
  /// Such as "(1/2, 0) and (0, 1/2)".
  [[nodiscard]] std::string wave_vectors(std::size_t dim) const;

  std::vector<Wave> waves;
};

/// What the Fourier transform J(q) of the links tells of the ordered state.
struct Ordering {
  enum Kind : std::uint8_t {
    kUnfrustrated,    ///< One pattern of signs satisfies every link.
    kCommensurate,    ///< The links compete, but J(q) is largest for a few periodic modes.
    kIncommensurate,  ///< It is largest at a q without a short period.
    kDegenerate,      ///< It is largest on a line or more.
    kTooLarge,        ///< The cell has too many sites to tell.
    kNoncollinear,    ///< Tensors or anisotropies turn the sites' spins away from one another.
  };

  [[nodiscard]] bool is_known() const { return kind <= kCommensurate; }

  Kind kind = kUnfrustrated;
  /// The top eigenvectors; of a collinear one the signs. If it is not known, only q has a meaning.
  OrderParameter order;
  /// The top eigenvalue over the mean sum of |J| at a site. It is less than 1 if links compete.
  double share = 1;
};

inline constexpr std::size_t kMostSitesOfASpectrum = 128;

/// It sees only the `coupling` of each link.
Ordering ordering_of_couplings(const UnitCell& cell);

/// Whether the links have the symmetry of the square or cube, and the cell has its shape.
bool has_cubic_symmetry(const UnitCell& cell);

}  // namespace fixscale
