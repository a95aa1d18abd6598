#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "hamiltonian/order/order.hpp"

namespace fixscale {

/// The mode that orders first, as a mean field sees it.
struct MeanField {
  /// The eigenvalue of J(q) there. Unit vectors of N components order at T = height / N.
  double height = 0;
  /// It falls by k.stiffness k at a distance k, in radians per cell.
  std::array<UnitCell::Vector, kMostDims> stiffness{};
  /// For spins of three components: 1 with an easy axis, and 2 with an easy plane.
  std::size_t easy_components = 3;
  /// The directions of the spins, from the easiest to the hardest.
  std::array<SpinAxis, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  /// For each axis that is not easy, by what share of `height` its eigenvalue is less.
  std::vector<double> gaps = {};
  /// The share that a spiral gains which is too long to fit into any box.
  double spiral = 0;

  /// The product of two offsets, in the metric in which the mode is equally stiff every way.
  [[nodiscard]] std::array<UnitCell::Vector, kMostDims> metric(std::size_t dim) const;
};

struct FoundOrder {
  Ordering ordering;
  /// Only if the order is known, and the cell is not too large.
  std::optional<MeanField> mean_field = {};
};

/// A frustrated cell may take some tenths of a second, the first time.
FoundOrder remembered_order(const UnitCell& cell);

}  // namespace fixscale
