#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

inline constexpr std::size_t kMostDims = 5;
inline constexpr std::size_t kMostNeighbours = 30;

/// A lattice of size L is L x ... x L copies of this, with periodic boundaries.
struct UnitCell {
  using Vector = std::array<double, kMostDims>;
  using Offset = std::array<int, kMostDims>;

  struct Link {
    std::size_t from = 0;
    std::size_t to = 0;
    Offset offset{};  ///< Of the cell in which `to` lies.
    double coupling = 1;
  };

  [[nodiscard]] std::size_t dim() const { return vectors.size(); }
  /// The largest offset along any axis.
  [[nodiscard]] int reach() const;
  /// From one end to the other, in Cartesian coordinates.
  [[nodiscard]] Vector displacement(const Link& link) const;
  [[nodiscard]] double volume() const;
  /// The root mean square of the reciprocal vectors, over 2 pi / |vectors[0]|. It is 1 for a cube.
  [[nodiscard]] double wave_number() const;

  std::vector<Vector> vectors;
  std::vector<Vector> sites;  ///< In units of the vectors.
  std::vector<Link> links;
};

/// Reads lines of "key = value". Throws InputError, naming the line.
UnitCell parse_cell(std::string_view text);
/// The same cell always gives the same text, whatever its file called the sites.
std::string format_cell(const UnitCell& cell);

UnitCell cell_of(const Series& series);
/// Series with the same name here have the same critical couplings. It is empty for the cube.
std::string shape_of(const Series& series);

enum class Signs : std::uint8_t {
  removed,           ///< By inverting some sites of the cell, if any.
  removed_in_pairs,  ///< Likewise, but the pattern repeats after two cells.
  frustrated,        ///< The cell is unchanged.
};

/// Makes all couplings positive, if inverting the spins of a sublattice does that. The
/// magnetisation of the new cell is then the staggered one of the old.
Signs remove_signs(UnitCell& cell);

}  // namespace fixscale
