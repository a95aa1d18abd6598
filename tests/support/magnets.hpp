#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

namespace fixscale::test {

/// By their names.
using Files = std::map<std::string, std::string>;

/// The one of them that a user names, which comes first in the alphabet.
std::string main_file(const Files& files);

/// A made-up magnet in a cubic cell, written as other programs write theirs. A pair's energy is
/// -s.(J + tensor) s' - D.(s x s') in meV, and an atom's -K s_z^2. It shares no code with the
/// product.
struct MadeUpMagnet {
  struct Pair {
    int from, to;
    std::array<int, 3> offset;
    double j;
    std::array<double, 9> tensor{};  ///< Symmetric.
    std::array<double, 3> d{};
  };

  /// With this J between nearest neighbours.
  static MadeUpMagnet simple_cubic(double j);
  /// Two sites with every kind of term.
  static MadeUpMagnet with_every_term();

  [[nodiscard]] Files tb2j() const;
  [[nodiscard]] Files vampire() const;
  [[nodiscard]] Files uppasd() const;
  [[nodiscard]] Files own_cell() const;
  [[nodiscard]] std::vector<Files> in_each_format() const {
    return {tb2j(), vampire(), uppasd(), own_cell()};
  }

  std::vector<std::array<double, 3>> places;
  std::vector<Pair> pairs;  ///< Each once.
  double k = 0;
};

/// A cell with tensors of this symmetry (none, mirrors or axial), anisotropies and long links.
std::string anisotropic_cell(const std::string& symmetry);

}  // namespace fixscale::test
