#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <tuple>
#include <vector>

namespace fixscale {

inline constexpr std::size_t kMostDims = 5;
inline constexpr std::size_t kMostNeighbours = 4096;

/// A direction among the three components of a spin.
using SpinAxis = std::array<double, 3>;
/// A matrix between two such spins, row by row.
using SpinTensor = std::array<double, 9>;

SpinTensor transposed(const SpinTensor& tensor);
/// The matrix T for which s.T s' = D.(s x s').
SpinTensor tensor_of_moriya_vector(const SpinAxis& d);

/// What a lattice repeats.
struct UnitCell {
  using Vector = std::array<double, kMostDims>;
  using Offset = std::array<int, kMostDims>;

  /// Its energy is -coupling s.s' - s.tensor s', where s is the spin of `from`.
  struct Link {
    /// Which pair of sites it joins.
    using Key = std::tuple<std::size_t, std::size_t, Offset>;
    [[nodiscard]] Key key() const { return {from, to, offset}; }
    [[nodiscard]] bool has_tensor() const { return tensor != SpinTensor{}; }
    /// A bound on the size of its energy.
    [[nodiscard]] double strength() const;
    /// Its coupling between spins that lie along the axis.
    [[nodiscard]] double along(const SpinAxis& axis) const;
    /// A tensor that is a multiple of the unit matrix goes into the coupling.
    void tidy();
    /// The same link, as its other end sees it.
    [[nodiscard]] Link reversed() const;
    /// Whether it is the one of the two that a cell lists.
    [[nodiscard]] bool is_forward() const { return from < to || (from == to && offset > Offset{}); }

    std::size_t from = 0;
    std::size_t to = 0;
    Offset offset{};  ///< Of the cell in which `to` lies.
    double coupling = 1;
    std::string name = {};  ///< Of a parameter that has yet to multiply the coupling.
    SpinTensor tensor{};
  };

  /// The energy -constant (s.axis)^power of one site's spin.
  struct Anisotropy {
    std::size_t site = 0;
    SpinAxis axis{};  ///< Of length 1.
    double constant = 0;
    int power = 2;          ///< 2, 4 or 6.
    std::string name = {};  ///< As for a link.
  };

  /// What a site of a real magnet is.
  struct Atom {
    std::string name;
    std::string sublattice;
    double moment = 0;  ///< In Bohr magnetons; 0 if it is not known.
    double height = 0;  ///< Above the plane of a monolayer.
  };

  [[nodiscard]] std::size_t dim() const { return vectors.size(); }
  /// The largest offset along an axis.
  [[nodiscard]] int reach(std::size_t axis) const;
  /// From one end to the other, in Cartesian coordinates.
  [[nodiscard]] Vector displacement(const Link& link) const;
  /// The length of that, with the heights of a monolayer's atoms.
  [[nodiscard]] double distance(const Link& link) const;
  [[nodiscard]] double volume() const;
  /// Whether the energy depends on more than the angles between the spins.
  [[nodiscard]] bool is_anisotropic() const;
  /// Whether it is a real magnet, with energies in meV and temperatures in kelvin.
  [[nodiscard]] bool has_units() const { return !atoms.empty(); }
  /// That of its atom, or else its number.
  [[nodiscard]] std::string name_of(std::size_t site) const {
    return has_units() ? atoms[site].name : std::to_string(site);
  }
  /// The root mean square of the reciprocal vectors, over 2 pi / |vectors[0]|. It is 1 for a cube.
  [[nodiscard]] double wave_number() const;
  /// On average over the sites.
  [[nodiscard]] double neighbours() const {
    return 2 * static_cast<double>(links.size()) / static_cast<double>(sites.size());
  }

  std::vector<Vector> vectors;
  std::vector<Vector> sites;  ///< In units of the vectors.
  std::vector<Link> links;
  std::vector<Anisotropy> anisotropies = {};
  std::vector<Atom> atoms = {};  ///< By site, or none.
};

/// The empty name is that of the hypercubic lattice. Throws InputError for an unknown one.
UnitCell named_cell(const std::string& name, int dim);
/// Built-in lattices with the same name here fill the same shape. It is empty for the cube.
std::string shape_of(const std::string& lattice);

}  // namespace fixscale
