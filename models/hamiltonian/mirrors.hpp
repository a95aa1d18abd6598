#pragma once

#include <optional>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace fixscale {

/// Reflections of the spins that change no term of an anisotropic cell. For each, a link's energy
/// is that of Ising spins along the normal plus that of the other components, which clusters need.
struct ExactMirrors {
  /// The normals are looked for along these axes, and those of the spins.
  ExactMirrors(const UnitCell& cell, const std::array<SpinAxis, 3>& axes);

  std::vector<SpinAxis> normals;
  /// If every normal across some axis serves too, that axis.
  std::optional<SpinAxis> pivot;
};

}  // namespace fixscale
