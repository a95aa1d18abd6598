#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "materials/listing.hpp"

namespace fixscale {

/// What VAMPIRE's .mat file and its `input` say about the atoms of a .ucf file. Energies are in
/// meV.
struct VampireMaterials {
  struct One {
    std::string name;
    double moment = 0;
    bool is_magnetic = true;
    std::optional<int> category = {};
    double uniaxial = 0;
    double cubic = 0;
    SpinAxis axis{0, 0, 1};
    std::array<SpinAxis, 2> cubic_axes{{{1, 0, 0}, {0, 1, 0}}};
    std::map<int, SpinAxis> exchange = {};  ///< By the other's number: the diagonal.
  };

  /// Finds those files beside the .ucf. Their obstacles and notes go into the listing.
  VampireMaterials(const MaterialFiles& files, Listing& listing);

  /// The number of the material that has this entry in the .ucf's column.
  [[nodiscard]] int of_column(int column, const TextLine& atom) const;
  /// Adds the anisotropies of the listing's last atom.
  void add_anisotropies(int material, const TextLine& atom, Listing& listing) const;

  std::string file;  ///< Empty if there is none.
  std::map<int, One> by_number;
  double exchange_factor = 1;
};

}  // namespace fixscale
