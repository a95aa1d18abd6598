#pragma once

#include <span>
#include <vector>

#include "fixscale/chain.hpp"
#include "hamiltonian/hamiltonian.hpp"
#include "hamiltonian/order/mean_field.hpp"

namespace fixscale {

/// What a model is before a lattice, a box and a field are chosen.
struct Physics {
  SpinKind spin;
  Disorder disorder = {};
  bool overlap = false;  ///< M is the overlap of two replicas, as in a spin glass.
};

/// Everything about a series or a point, apart from how it is simulated. A film appears as a
/// lattice of its growing axes.
struct Description {
  [[nodiscard]] std::size_t dim() const { return box.axes.size(); }
  [[nodiscard]] double sites() const {
    return box.cells() * static_cast<double>(hamiltonian.cell.sites.size());
  }
  /// Of a spin in the ordered state. It exceeds 1 only for soft spins at low temperature.
  [[nodiscard]] double ordered_length() const;
  /// beta times the largest energy of such a spin in its local field.
  [[nodiscard]] double stiffness() const;

  /// Those of the Hamiltonian, and `kMirrored`.
  [[nodiscard]] Traits traits() const;
  /// The direction of a spin in the ordered state, from its first two weights in M.
  [[nodiscard]] SpinVector ordered_direction(std::array<double, 2> weights) const;

  Series series;
  Hamiltonian hamiltonian;
  bool overlap = false;
  Ordering ordering;     ///< What the links favour.
  OrderParameter order;  ///< What M measures.
  Box box;
  int size = 0;
  double beta = 0;
  std::optional<MeanField> mean_field = {};
};

/// The field, the occupancy and the named couplings, which every model takes besides its own.
std::vector<Parameter> common_parameters(const Series& series);

/// Without a size and beta. Throws InputError, naming what cannot go together.
Description describe(const Physics& physics, const Series& series);
Description describe(const Physics& physics, const Point& point);

/// Replaces the shape `kFoundShape`.
Series with_found_shape(const Physics& physics, Series series);
/// Sets the wave vector of a new series to `kFoundOrder`, if M needs more than signs that satisfy
/// every link, and the sizes fit its period.
Series with_found_order(const Physics& physics, Series series, std::span<const int> sizes);

/// The same lattice with a cell in which each site has its own weights in M, or with the spins of a
/// sublattice inverted so that those are all positive.
struct Arrangement {
  explicit Arrangement(const Description& description);

  UnitCell cell;
  Box box;
  std::vector<std::vector<double>> weights;  ///< By component of M, and by site.
  /// By site: two components of the ordered state.
  std::vector<std::array<double, 2>> ordered;
};

}  // namespace fixscale
