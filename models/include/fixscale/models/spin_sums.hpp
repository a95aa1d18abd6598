#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace fixscale {

/// What is measured on one configuration. Nothing is divided by the volume.
struct SpinSums {
  double energy = 0;
  double magnetization = 0;
  double mode = 0;  ///< |sum of s exp(2 pi i x / L)|^2, averaged over directions.
  // With the heat-bath rate w = 1/(1 + exp(beta dE)) of each single flip:
  double rate = 0;         ///< The sum of w.
  double rate_down = 0;    ///< The same over the spins -1.
  double energy_rate = 0;  ///< The sum of w dE.
};

/// The constants that measuring needs.
///
/// A function of k, the number of opposed neighbours of a site, is a polynomial in k's three binary
/// digits. Its sum over sites therefore follows from counts of the sites that have given digits
/// set.
struct Probe {
  /// Term t is the product of the digits set in t. No site has all three.
  static constexpr std::size_t kDigitTerms = 7;
  using Polynomial = std::array<double, kDigitTerms>;

  Probe(int dim, int size, double beta);

  /// Adds one term: `sites` have it, and `down_sites` of them are -1.
  void add_term(std::size_t term, double sites, double down_sites, SpinSums& sums) const {
    sums.energy += energy[term] * sites;
    sums.rate += rate[term] * sites;
    sums.rate_down += rate[term] * down_sites;
    sums.energy_rate += energy_rate[term] * sites;
  }

  std::vector<double> cosines;  ///< Of 2 pi x / L.
  std::vector<double> sines;
  Polynomial energy{};
  Polynomial rate{};
  Polynomial energy_rate{};
};

}  // namespace fixscale
