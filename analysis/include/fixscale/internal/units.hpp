#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "fixscale/internal/words.hpp"

// The units of real magnets. The SI fixes the first two numbers; the others are from CODATA 2018.

namespace fixscale {

inline constexpr double kJoulesPerMev = 1.602176634e-22;
inline constexpr double kMevPerKelvin = 1.380649e-23 / kJoulesPerMev;
inline constexpr double kMevPerMillirydberg = 13.605693122994;
inline constexpr double kJoulesPerTeslaOfAMagneton = 9.2740100783e-24;

struct EnergyUnit {
  const char* name;
  double mev;
};
inline constexpr std::array<EnergyUnit, 9> kEnergyUnits{{{"meV", 1},
                                                         {"K", kMevPerKelvin},
                                                         {"eV", 1000},
                                                         {"mRy", kMevPerMillirydberg},
                                                         {"Ry", 1000 * kMevPerMillirydberg},
                                                         {"J", 1 / kJoulesPerMev},
                                                         {"zJ", 1e-21 / kJoulesPerMev},
                                                         {"THz", 4.135667696},
                                                         {"cm-1", 0.1239841984}}};

/// In any letter case.
inline std::optional<double> mev_per(std::string_view unit) {
  for (const EnergyUnit& known : kEnergyUnits) {
    if (lower_case(known.name) == lower_case(unit)) return known.mev;
  }
  return std::nullopt;
}

}  // namespace fixscale
