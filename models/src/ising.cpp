#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fixscale/errors.hpp"
#include "fixscale/models/models.hpp"
#include "ising_chains.hpp"

namespace fixscale {
namespace {

struct CriticalPoint {
  double beta, u4, u6, r_xi, r_z;
};

// The couplings are those quoted by Parisen Toldin (2011). Beta is ln(1 + sqrt 2)/2 in two
// dimensions, and from Ferrenberg, Xu and Landau (arXiv:1806.03558) in three.
constexpr CriticalPoint kSquare{0.4406867935, 1.167923, 1.455649, 0.9050488292, 0.3728848808};
constexpr CriticalPoint kCubic{0.221654626, 1.6036, 3.1053, 0.6431, 0.5425};

constexpr int kSmallestSize = 3;
// Sites are numbered with 31 bits.
constexpr int kLargestSquare = 32768;
constexpr int kLargestCube = 1024;

bool uses_lanes(const Point& point) { return point.series.update == "metropolis"; }

class Ising : public Model {
 public:
  [[nodiscard]] std::string name() const override { return "ising"; }
  [[nodiscard]] std::vector<std::string> updates() const override {
    return {"metropolis", "wolff", "swendsen-wang"};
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

template <std::size_t N>
void write_row(const std::array<double, N>& row, std::size_t replica, std::span<double> table) {
  std::ranges::copy(row, table.subspan(replica * N).begin());
}

}  // namespace

// The bonds depend on beta too, so their weight is (exp(2 beta) - 1)^bonds, not the energy's.
Schema ising_schema(int dim) {
  const CriticalPoint& critical = dim == 2 ? kSquare : kCubic;
  return {{{"spins", {"e", "m2", "m4", "m6", "f"}, "e", "-beta"},
           {"cluster", {"bonds", "unwound"}, "bonds", "2*beta + log(1 - exp(-2*beta))"}},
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
           {"dRZ", "d(RZ)"}},
          critical.beta};
}

void write_primaries(const SpinSums& sums, std::size_t replica, std::span<double> table) {
  const double m2 = sums.magnetization * sums.magnetization;
  write_row(std::array{sums.energy, m2, m2 * m2, m2 * m2 * m2, sums.mode}, replica, table);
}

void write_primaries(const BondSums& sums, std::size_t replica, std::span<double> table) {
  write_row(std::array{sums.bonds, sums.unwound}, replica, table);
}

Models built_in_models() { return {std::make_shared<Ising>()}; }

}  // namespace fixscale
