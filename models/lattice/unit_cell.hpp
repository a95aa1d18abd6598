#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace fixscale {

inline constexpr std::size_t kMostDims = 5;
inline constexpr std::size_t kMostNeighbours = 2048;

/// What a lattice repeats.
struct UnitCell {
  using Vector = std::array<double, kMostDims>;
  using Offset = std::array<int, kMostDims>;

  struct Link {
    std::size_t from = 0;
    std::size_t to = 0;
    Offset offset{};  ///< Of the cell in which `to` lies.
    double coupling = 1;
    std::string name = {};  ///< Of a parameter that has yet to multiply the coupling.
  };

  [[nodiscard]] std::size_t dim() const { return vectors.size(); }
  /// The largest offset along an axis.
  [[nodiscard]] int reach(std::size_t axis) const;
  /// From one end to the other, in Cartesian coordinates.
  [[nodiscard]] Vector displacement(const Link& link) const;
  [[nodiscard]] double volume() const;
  /// The root mean square of the reciprocal vectors, over 2 pi / |vectors[0]|. It is 1 for a cube.
  [[nodiscard]] double wave_number() const;
  /// On average over the sites.
  [[nodiscard]] double neighbours() const {
    return 2 * static_cast<double>(links.size()) / static_cast<double>(sites.size());
  }

  std::vector<Vector> vectors;
  std::vector<Vector> sites;  ///< In units of the vectors.
  std::vector<Link> links;
};

/// The empty name is that of the hypercubic lattice. Throws InputError for an unknown one.
UnitCell named_cell(const std::string& name, int dim);
/// Built-in lattices with the same name here fill the same shape. It is empty for the cube.
std::string shape_of(const std::string& lattice);

}  // namespace fixscale
