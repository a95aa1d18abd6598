#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lanes/layouts/spin_bits.hpp"
#include "spins/signs.hpp"
#include "spins/waves.hpp"

namespace fixscale {

inline double heat_bath(double action) { return 1 / (1 + std::exp(action)); }
/// Of a spin with beta h = `field`, that may be 0 if there is a `cost` D for not being so.
double mean_spin(double field, std::optional<double> cost);

/// What is measured on one configuration. Nothing is divided by the volume.
struct SpinSums {
  double energy = 0;
  double magnetization = 0;
  double mode = 0;  ///< |sum of s exp(2 pi i x / L)|^2, averaged over directions.
  // With the heat-bath rate w = 1/(1 + exp(beta dE)) of each single flip:
  double rate = 0;         ///< The sum of w.
  double rate_down = 0;    ///< The same over the spins -1.
  double energy_rate = 0;  ///< The sum of w dE.
  double energy_rate_down = 0;
  double energy_spread = 0;  ///< The sum of w dE^2.
  Waves waves{};             ///< Only from `measure_lanes`.
};

/// The sums to which every site adds a share.
inline constexpr std::array kSharedSums{&SpinSums::energy,           &SpinSums::rate,
                                        &SpinSums::rate_down,        &SpinSums::energy_rate,
                                        &SpinSums::energy_rate_down, &SpinSums::energy_spread};

/// If the empty sites move, with the heat-bath rate w of each single move between 0 and +-1:
struct ExchangeSums {
  double occupied = 0;
  double rise = 0;           ///< The sum of w over the moves that raise M.
  double fall = 0;           ///< The same over those that lower it.
  double energy_rate = 0;    ///< The sum of w dE.
  double filling = 0;        ///< The sum of w times the change of s^2.
  double energy_rise = 0;    ///< The sum of w dE over the moves that raise M.
  double energy_spread = 0;  ///< The sum of w dE^2.
  // If instead each site is drawn anew from all three states:
  double bath_jumps = 0;   ///< The sum of the mean squares of the changes.
  double bath_energy = 0;  ///< The sum of the mean dE.
};

inline constexpr std::array kExchangeSums{
    &ExchangeSums::occupied,      &ExchangeSums::rise,       &ExchangeSums::fall,
    &ExchangeSums::energy_rate,   &ExchangeSums::filling,    &ExchangeSums::energy_rise,
    &ExchangeSums::energy_spread, &ExchangeSums::bath_jumps, &ExchangeSums::bath_energy};

/// What a site adds to the sums. Measuring only counts sites, and multiplies by these.
struct SiteShares {
  enum State : std::uint8_t { kUp, kDown, kEmpty };
  static constexpr std::size_t kMostLevels = 13;
  /// For pure spins there is a shorter way. A function of the number of opposed neighbours is a
  /// polynomial in its three binary digits, so it suffices to count the sites that have given
  /// digits set. Term t is the product of the digits set in t; no site has all three.
  static constexpr std::size_t kDigitTerms = 7;

  /// `cost` is D if the empty sites move.
  SiteShares(int dim, int size, double beta, std::optional<double> cost = std::nullopt);

  /// Adds one term: `sites` have it, and `down_sites` of them are -1.
  void add_term(std::size_t term, double sites, double down_sites, SpinSums& sums) const {
    sums.energy += of_term[term].energy * sites;
    sums.rate += of_term[term].rate * sites;
    sums.rate_down += of_term[term].rate * down_sites;
    sums.energy_rate += of_term[term].energy_rate * sites;
    sums.energy_rate_down += of_term[term].energy_rate * down_sites;
    sums.energy_spread += of_term[term].energy_spread * sites;
  }

  std::vector<double> cosines;  ///< Of 2 pi x / L.
  std::vector<double> sines;
  /// By state, and by 2 dim - h.
  std::array<std::array<SpinSums, kMostLevels>, 2> of_flips{};
  std::array<std::array<ExchangeSums, kMostLevels>, 3> of_exchanges{};
  std::array<SpinSums, kDigitTerms> of_term{};
};

/// One entry of `sums` per replica, and of `exchanges` too unless that is empty.
void measure_lanes(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                   std::span<SpinSums> sums, std::span<ExchangeSums> exchanges = {});

/// The energies alone, which is several times faster.
void measure_energies(const LaneLayout& layout, const LaneSpins& spins, std::span<double> energies);

/// The links between two spins of each replica.
void count_links(const LaneLayout& layout, const LaneSpins& spins, std::span<double> links);

/// The sums of one replica of pure spins. `bits` is work space.
SpinSums measure_sites(const SiteShares& shares, const Sites& sites, SpinBits& bits);

}  // namespace fixscale
