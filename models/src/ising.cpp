#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fixscale/errors.hpp"
#include "fixscale/models/models.hpp"
#include "ising_chains.hpp"

namespace fixscale {
namespace {

struct CriticalPoint {
  double beta, u4, u6, r_xi, r_z, r_f, r_mf, omega;
};

// The couplings are those quoted by Parisen Toldin (2011). Beta is ln(1 + sqrt 2)/2 in two
// dimensions, and from Ferrenberg, Xu and Landau (arXiv:1806.03558) in three. RF and RMF are rough
// extrapolations of runs of this program; a target need not be exact. Omega in three
// dimensions is from Simmons-Duffin (2017).
constexpr CriticalPoint kSquare{0.4406867935, 1.167923, 1.455649, 0.9050488292,
                                0.3728848808, 2.821,    0.5503,   2};
constexpr CriticalPoint kCubic{0.221654626, 1.6036, 3.1053, 0.6431, 0.5425, 1.410, 0.752, 0.82968};

constexpr int kSmallestSize = 3;
// Sites are numbered with 31 bits.
constexpr int kLargestSquare = 32768;
constexpr int kLargestCube = 1024;

bool uses_lanes(const Point& point) {
  const std::string& update = point.series.update;
  return update == "metropolis" || (update == "auto" && packs_well(point));
}

class Ising : public Model {
 public:
  [[nodiscard]] std::string name() const override { return "ising"; }
  [[nodiscard]] std::vector<std::string> updates() const override {
    return {"auto", "metropolis", "wolff", "swendsen-wang"};
  }

  void check(const Series& series) const override {
    if (series.dim != 2 && series.dim != 3) {
      throw InputError(fmt::format("--dim: {} is not available; use 2 or 3", series.dim));
    }
    if (!series.parameters.empty()) {
      throw InputError(fmt::format("--param: the ising model has no parameter {}",
                                   series.parameters.begin()->first));
    }
  }

  [[nodiscard]] std::optional<double> critical_beta(const Series& series) const override {
    return (series.dim == 2 ? kSquare : kCubic).beta;
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    if (point.size < kSmallestSize) {
      throw InputError(fmt::format("--sizes: {} is too small; the smallest lattice is {}",
                                   point.size, kSmallestSize));
    }
    const int largest = point.series.dim == 2 ? kLargestSquare : kLargestCube;
    if (point.size > largest) {
      throw InputError(
          fmt::format("--sizes: {} is too large to fit in memory; the largest {}D lattice is {}",
                      point.size, point.series.dim, largest));
    }
    Plan plan = uses_lanes(point) ? plan_lane_chain(point) : plan_site_chain(point);
    plan.schema = ising_schema(point.series.dim);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return uses_lanes(point) ? make_lane_chain(point, key) : make_site_chain(point, key);
  }
};

/// The rate at which single heat-bath flips change M^power. In equilibrium its mean is zero; for
/// power 2 that is Callen's identity (Fernandez and Martin-Mayor, arXiv:0904.3415).
template <int kPower>
double drift_of_moment(const SpinSums& sums) {
  const auto moment = [](double m) {
    double power = 1;
    for (int k = 0; k < kPower; k += 2) power *= m * m;
    return power;
  };
  const double m = sums.magnetization;
  return (sums.rate - sums.rate_down) * (moment(m - 2) - moment(m)) +
         sums.rate_down * (moment(m + 2) - moment(m));
}

}  // namespace

// The bonds depend on beta too, so their weight is (exp(2 beta) - 1)^bonds, not the energy's.
Schema ising_schema(int dim) {
  const CriticalPoint& critical = dim == 2 ? kSquare : kCubic;
  return {{{"spins", {"e", "m2", "m4", "m6", "f", "f2", "m2f"}, "e", "-beta"},
           {"controls", {"drift_m2", "drift_m4", "drift_m6", "drift_e"}, "", ""},
           {"cluster", {"bonds", "unwound"}, "bonds", "2*beta + log(1 - exp(-2*beta))", true}},
          {{"energy", "e/V"},
           {"specific_heat", "-beta^2*d(e)/V"},
           {"chi", "m2/V", Role::observable},
           {"U4", "m4/m2^2", Role::coupling, critical.u4},
           {"U6", "m6/m2^3", Role::coupling, critical.u6},
           {"Rxi", "sqrt(m2/f - 1)/(2*L*sin(pi/L))", Role::coupling, critical.r_xi},
           {"RZ", "unwound", Role::coupling, critical.r_z},
           {"dU4", "d(U4)", Role::observable},
           {"dU6", "d(U6)", Role::observable},
           {"dRxi", "d(Rxi)", Role::observable},
           {"dRZ", "d(RZ)"},
           {"RF", "f2/f^2", Role::auxiliary, critical.r_f},
           {"RMF", "m2f/(m2*f)", Role::auxiliary, critical.r_mf},
           {"control_m2", "drift_m2", Role::control},
           {"control_m4", "drift_m4", Role::control},
           {"control_e", "drift_e", Role::control},
           {"control_m6", "drift_m6", Role::control}},
          critical.beta,
          critical.omega};
}

void write_spins(std::span<const SpinSums> sums, std::span<double> table) {
  auto out = table.begin();
  for (const SpinSums& one : sums) {
    const double m2 = one.magnetization * one.magnetization;
    const double f = one.mode;
    for (const double value : {one.energy, m2, m2 * m2, m2 * m2 * m2, f, f * f, m2 * f}) {
      *out++ = value;
    }
  }
}

void write_controls(std::span<const SpinSums> sums, std::span<double> table) {
  auto out = table.begin();
  for (const SpinSums& one : sums) {
    *out++ = drift_of_moment<2>(one);
    *out++ = drift_of_moment<4>(one);
    *out++ = drift_of_moment<6>(one);
    *out++ = one.energy_rate;
  }
}

void write_clusters(std::span<const BondSums> sums, std::span<double> table) {
  auto out = table.begin();
  for (const BondSums& one : sums) {
    *out++ = one.bonds;
    *out++ = one.unwound;
  }
}

Models built_in_models() { return {std::make_shared<Ising>()}; }

}  // namespace fixscale
