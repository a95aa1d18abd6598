#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "discrete/potts/colours.hpp"
#include "discrete/spin_schema.hpp"

namespace fixscale {

/// Measures Potts spins by counting sites.
///
/// The magnetisation is the sum of the unit vectors to the corners of a simplex, so with n(c) sites
/// of each colour its square is (q sum n(c)^2 - V^2) / (q - 1). The controls are the drifts of its
/// powers and of the energy under heat-bath moves between one pair of colours.
class ColourMeter {
 public:
  /// The numbers that the kernel sums for each replica.
  enum Sum : std::uint8_t { kEnergy, kRateUp, kRateDown, kEnergyRate, kOfColours };

  /// Sites whose shells have given levels, which stand side by side in the digits of `levels`.
  struct Surrounding {
    std::size_t levels;
    double cost;                  ///< Of the move from the first colour of the pair to the second.
    std::array<double, 2> rates;  ///< Of that move, and of its reverse.
  };
  struct SiteKind {
    std::vector<Shell> shells;
    std::size_t digits = 0;
    std::vector<Surrounding> surroundings;
  };
  /// Each surrounding costs a pass over the lattice.
  static constexpr std::size_t kMostDigits = 6;

  /// Keeps a reference to the spins.
  ColourMeter(const Colours& spins, double beta);

  /// False if the sites have too many different couplings.
  static bool has_controls(const UnitCell& cell, const PottsKind& potts);

  /// `moved` gives the two colours of the controls.
  void measure(std::array<std::size_t, 2> moved);
  [[nodiscard]] double energy(std::size_t replica) const { return at(kEnergy, replica); }
  void write_spins(TableWriter& out) const;
  void write_controls(TableWriter& out) const;

  /// Of a colour: its number of sites, then the real and imaginary part of its wave along each
  /// axis.
  [[nodiscard]] std::size_t of_colour(std::size_t colour) const {
    return kOfColours + colour * (1 + 2 * colours.lattice.cell().dim());
  }
  /// One sum of one place, in all columns.
  double* sums(std::size_t sum, std::size_t place) {
    return &sums_[(place * count_ + sum) * kColumns];
  }

  const Colours& colours;
  std::vector<SiteKind> kinds;  ///< Empty without controls.
  std::array<std::size_t, 2> pair{};
  Words scratch;

 private:
  [[nodiscard]] double at(std::size_t sum, std::size_t replica) const {
    return sums_[(replica % colours.places() * count_ + sum) * kColumns +
                 replica / colours.places()];
  }
  [[nodiscard]] double square_of_magnetization(std::size_t replica) const;

  std::size_t count_;
  std::vector<double> sums_;
};

/// Adds to the meter's sums, except to those of colour 0.
void count_colours(ColourMeter& meter);

}  // namespace fixscale
