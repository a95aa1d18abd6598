#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>

#include "clusters/clusters.hpp"
#include "discrete/measure.hpp"
#include "fixscale/chain.hpp"
#include "fixscale/internal/classes.hpp"

// What all built-in models measure.

namespace fixscale {

UniversalityClass ising_class(int dim);
double ising_beta(int dim);

enum SpinChannel : std::uint8_t { kSpinChannel, kControlChannel, kClusterChannel, kSignChannel };
/// The primaries of the first two that every model has.
inline constexpr std::array<std::size_t, 2> kCommonPrimaries{8, 4};

/// The quantities of RZ, and its channel, come only `with_clusters`.
Schema spin_schema(const UniversalityClass& known, bool with_clusters = true);
/// Adds a primary of mean zero to the controls.
void add_control(Schema& schema, const std::string& primary);
/// Adds the rates at which some moves change M^2 E, M^4 E and E^2, which take noise out of the
/// slopes. Their rates for M^2, M^4 and E must be the primaries `moves`_m2, _m4 and _e.
void add_products_with_energy(Schema& schema, const std::string& moves);
/// Adds the rate at which a heat bath changes F, and two more controls that follow from it.
void add_mode_controls(Schema& schema);

inline bool has_floods(const Series& series) { return series.update != "metropolis"; }

/// Throws InputError for a lattice that is too small or too large.
void check_size(const Point& point);

template <int kPower>
double even_power(double x) {
  double power = 1;
  for (int k = 0; k < kPower; k += 2) power *= x * x;
  return power;
}

/// The rate at which M^power changes, if M rises and falls by `step` at the given rates. In
/// equilibrium its mean is zero. For flips and power 2 that is Callen's identity (Fernandez and
/// Martin-Mayor, arXiv:0904.3415).
template <int kPower>
double drift_of_moment(double m, double step, double rise, double fall) {
  constexpr auto moment = even_power<kPower>;
  return fall * (moment(m - step) - moment(m)) + rise * (moment(m + step) - moment(m));
}

/// What some moves do to M and E, each summed with its rate.
struct Moves {
  double step;  ///< Of M.
  double rise;
  double fall;
  double energy;         ///< The changes of E.
  double energy_rise;    ///< The same over the moves that raise M.
  double energy_spread;  ///< The squares of the changes.
};

inline Moves flips_of(const SpinSums& sums) {
  return {2,
          sums.rate_down,
          sums.rate - sums.rate_down,
          sums.energy_rate,
          sums.energy_rate_down,
          sums.energy_spread};
}

/// The rate at which M^power E changes: d(O E) = E dO + (O + dO) dE.
template <int kPower>
double drift_of_product(double m, double energy, const Moves& moves) {
  return energy * drift_of_moment<kPower>(m, moves.step, moves.rise, moves.fall) +
         even_power<kPower>(m + moves.step) * moves.energy_rise +
         even_power<kPower>(m - moves.step) * (moves.energy - moves.energy_rise);
}

/// The rates at which one kind of reversible move changes M^2, F and E.
struct Rates {
  double m2;
  double f;
  double energy;
};

/// For any order parameter: the sums, over all moves, of their rate times the first three powers of
/// their change of M^2, and times their change of the energy.
struct Drift {
  void add_jumps(double rate, double change) {
    powers[0] += rate * change;
    powers[1] += rate * change * change;
    powers[2] += rate * change * change * change;
  }

  std::array<double, 3> powers{};
  double energy = 0;
};

/// Fills the table of a channel, replica after replica. A model's own primaries come last.
class TableWriter {
 public:
  explicit TableWriter(std::span<double> table) : out_(table.begin()) {}

  void put(std::initializer_list<double> values) {
    for (const double value : values) *out_++ = value;
  }
  void spins(const SpinSums& sums) {
    const double m2 = sums.magnetization * sums.magnetization;
    const double f = sums.mode;
    put({sums.energy, m2, m2 * m2, m2 * m2 * m2, f, f * f, m2 * f, std::abs(sums.magnetization)});
  }
  void controls(const SpinSums& sums) {
    const double m = sums.magnetization;
    const double fall = sums.rate - sums.rate_down;
    put({drift_of_moment<2>(m, 2, sums.rate_down, fall),
         drift_of_moment<4>(m, 2, sums.rate_down, fall), sums.energy_rate,
         drift_of_moment<6>(m, 2, sums.rate_down, fall)});
  }
  void controls(double m2, const Drift& drift) {
    const auto [first, second, third] = drift.powers;
    put({first, 2 * m2 * first + second, drift.energy, 3 * m2 * (m2 * first + second) + third});
  }
  void products_with_energy(const SpinSums& sums, const Moves& moves) {
    put({drift_of_product<2>(sums.magnetization, sums.energy, moves),
         drift_of_product<4>(sums.magnetization, sums.energy, moves),
         2 * sums.energy * moves.energy + moves.energy_spread});
  }
  /// Detailed balance makes A times the rate of B, and B times the rate of A, equal in the mean.
  void mode_controls(const SpinSums& sums, const Rates& rates) {
    const double m2 = sums.magnetization * sums.magnetization;
    put({rates.f, sums.mode * rates.m2 - m2 * rates.f,
         sums.mode * rates.energy - sums.energy * rates.f});
  }
  void clusters(const BondSums& sums) { put({sums.bonds, sums.unwound}); }

 private:
  std::span<double>::iterator out_;
};

}  // namespace fixscale
