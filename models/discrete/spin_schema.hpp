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

// What all built-in models measure.

namespace fixscale {

/// The critical couplings of a universality class, and its name.
struct Universal {
  std::optional<double> u4, u6, r_xi, r_z, r_f, r_mf;
  std::string name = {};
};

Universal ising_class(int dim);
double ising_beta(int dim);

enum SpinChannel : std::uint8_t { kSpinChannel, kControlChannel, kClusterChannel };
/// The primaries of the first two that every model has.
inline constexpr std::array<std::size_t, 2> kCommonPrimaries{8, 4};

/// The quantities of RZ, and its channel, come only `with_clusters`.
Schema spin_schema(const Universal& universal, bool with_clusters = true);
/// Adds a primary of mean zero to the controls.
void add_control(Schema& schema, const std::string& primary);

inline bool has_floods(const Series& series) { return series.update != "metropolis"; }

/// Throws InputError for a lattice that is too small or too large.
void check_size(const Point& point);

/// The rate at which M^power changes, if M rises and falls by `step` at the given rates. In
/// equilibrium its mean is zero. For flips and power 2 that is Callen's identity (Fernandez and
/// Martin-Mayor, arXiv:0904.3415).
template <int kPower>
double drift_of_moment(double m, double step, double rise, double fall) {
  const auto moment = [](double x) {
    double power = 1;
    for (int k = 0; k < kPower; k += 2) power *= x * x;
    return power;
  };
  return fall * (moment(m - step) - moment(m)) + rise * (moment(m + step) - moment(m));
}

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
  void clusters(const BondSums& sums) { put({sums.bonds, sums.unwound}); }

 private:
  std::span<double>::iterator out_;
};

}  // namespace fixscale
