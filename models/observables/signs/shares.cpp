#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "observables/signs/measure.hpp"

namespace fixscale {
namespace {

/// From the shares at k = 0...6 opposed neighbours to the terms, by Moebius inversion.
void to_polynomial(std::array<SpinSums, SiteShares::kDigitTerms>& shares) {
  for (const std::size_t digit : {1U, 2U, 4U}) {
    for (std::size_t term = 0; term < shares.size(); ++term) {
      if ((term & digit) == 0) continue;
      for (const auto member : kSharedSums) shares[term].*member -= shares[term ^ digit].*member;
    }
  }
}

/// `alignment` is s h. The energy of each link is shared between its two sites.
SpinSums share_of_flip(double beta, double alignment, bool down) {
  const double rate = heat_bath(2 * beta * alignment);
  return {.energy = -alignment / 2,
          .rate = rate,
          .rate_down = down ? rate : 0,
          .energy_rate = rate * 2 * alignment,
          .energy_rate_down = down ? rate * 2 * alignment : 0,
          .energy_spread = rate * 4 * alignment * alignment};
}

double filled_share(double field, double cost) {
  return 1 / (1 + std::exp(cost) / (2 * std::cosh(field)));
}

}  // namespace

double mean_spin(double field, std::optional<double> cost) {
  return std::tanh(field) * (cost ? filled_share(field, *cost) : 1);
}

SiteShares::SiteShares(int dim, int size, double beta, std::optional<double> cost) {
  for (int x = 0; x < size; ++x) {
    cosines.push_back(std::cos(2 * std::numbers::pi * x / size));
    sines.push_back(std::sin(2 * std::numbers::pi * x / size));
  }
  for (std::size_t k = 0; k < kDigitTerms; ++k) {
    of_term[k] = share_of_flip(beta, 2 * (dim - static_cast<double>(k)), false);
  }
  to_polynomial(of_term);
  for (std::size_t level = 0; level < kMostLevels; ++level) {
    const double field = 2 * dim - static_cast<double>(level);
    ExchangeSums& empty = of_exchanges[kEmpty][level];
    for (const State state : {kUp, kDown}) {
      const double alignment = state == kUp ? field : -field;
      of_flips[state][level] = share_of_flip(beta, alignment, state == kDown);
      if (!cost) continue;
      const double leave = heat_bath(beta * alignment - *cost);
      const double enter = heat_bath(*cost - beta * alignment);
      ExchangeSums& site = of_exchanges[state][level];
      site = {.occupied = 1,
              .energy_rate = leave * alignment,
              .filling = -leave,
              .energy_rise = state == kDown ? leave * alignment : 0,
              .energy_spread = leave * field * field};
      (state == kUp ? site.fall : site.rise) = leave;
      (state == kUp ? empty.rise : empty.fall) = enter;
      empty.energy_rate -= enter * alignment;
      empty.filling += enter;
      if (state == kUp) empty.energy_rise = -enter * alignment;
      empty.energy_spread += enter * field * field;
    }
    if (!cost) continue;
    const double mean = mean_spin(beta * field, cost);
    for (const auto& [state, spin] : {std::pair{kUp, 1}, {kDown, -1}, {kEmpty, 0}}) {
      ExchangeSums& site = of_exchanges[state][level];
      site.bath_jumps = filled_share(beta * field, *cost) + spin * (spin - 2 * mean);
      site.bath_energy = (spin - mean) * field;
    }
  }
}

}  // namespace fixscale
