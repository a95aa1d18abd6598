#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {

/// What becomes of a link that leaves the box. The value multiplies its coupling.
enum class Edge : std::int8_t { antiperiodic = -1, open = 0, periodic = 1 };

/// How many cells a lattice has along each axis, and how it ends there.
struct Box {
  struct Axis {
    int extent = 1;
    Edge edge = Edge::periodic;
    std::string formula = "L";  ///< Of the extent.

    /// If not, it is the thickness of a film.
    [[nodiscard]] bool grows() const { return formula.find('L') != std::string::npos; }
  };
  /// Where a link ends, and the factor of its coupling.
  struct Arrival {
    UnitCell::Offset cell{};
    int factor = 1;
  };

  [[nodiscard]] double cells() const;
  [[nodiscard]] bool has(Edge edge) const;
  /// Cells are numbered with the first axis running fastest.
  [[nodiscard]] UnitCell::Offset coordinates(std::size_t cell) const;
  [[nodiscard]] std::size_t number(const UnitCell::Offset& cell) const;
  [[nodiscard]] Arrival step(const UnitCell::Offset& cell, const UnitCell::Offset& offset) const;

  std::vector<Axis> axes;
};

/// The axes of a series, whose extents are those at `size`. Throws InputError unless they are
/// whole.
Box box_of(const Series& series, int size);
/// Only the fixed extents are set.
Box box_of(const Series& series);
/// Throws InputError if an extent is too short for the links, or the sites are too many.
void check_box(const UnitCell& cell, const Box& box, int size);

/// By how many cells the axis grows with each step of a large L; 1 if it is not in proportion.
double cells_per_size(const Box::Axis& axis);

/// The axes that grow with L, or the others.
Box growing_part(const Box& box);
Box fixed_part(const Box& box);

/// A film as a lattice of fewer dimensions, whose cell spans its thickness. Site s of layer n
/// becomes site n * sites + s.
UnitCell fold_film(const UnitCell& cell, const Box& box);
/// The cell of the same lattice that holds all cells of `block`, with its sites numbered likewise.
UnitCell enlarge(const UnitCell& cell, const Box& block);

}  // namespace fixscale
