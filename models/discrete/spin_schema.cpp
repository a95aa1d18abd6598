#include "discrete/spin_schema.hpp"

#include <fmt/format.h>
#include <string>

#include "fixscale/errors.hpp"
#include "fixscale/internal/magnet.hpp"

namespace fixscale {

UniversalityClass ising_class(int dim) { return class_named(dim == 2 ? "ising-2d" : "ising-3d"); }

// ln(1 + sqrt 2)/2, and from Ferrenberg, Xu and Landau (arXiv:1806.03558).
double ising_beta(int dim) { return dim == 2 ? 0.4406867935 : 0.221654626; }

Schema spin_schema(const UniversalityClass& known, bool with_clusters) {
  Schema schema{{{"spins", {"e", "m2", "m4", "m6", "f", "f2", "m2f", "abs_m"}, "e", "-beta"},
                 {"controls", {}, "", ""}},
                {magnet::energy(),
                 magnet::specific_heat(),
                 {"magnetization", "abs_m/V"},
                 {"chi_connected", "(m2 - abs_m^2)/V"},
                 magnet::chi(),
                 magnet::u4(known.cube.u4),
                 magnet::u6(known.cube.u6),
                 magnet::r_xi(known.cube.r_xi),
                 {"RZ", "unwound", Role::coupling, known.cube.r_z},
                 magnet::slope_of("U4"),
                 magnet::slope_of("U6"),
                 magnet::slope_of("Rxi"),
                 magnet::slope_of("RZ", Role::plain),
                 magnet::r_f(known.cube.r_f),
                 magnet::r_mf(known.cube.r_mf)}};
  schema.universality = known.name;
  for (const char* drift : {"drift_m2", "drift_m4", "drift_e", "drift_m6"})
    add_control(schema, drift);
  if (with_clusters) {
    // The bonds depend on beta too, so their weight is (exp(2 beta) - 1)^bonds, not the energy's.
    schema.channels.push_back(
        {"cluster", {"bonds", "unwound"}, "bonds", "2*beta + log(1 - exp(-2*beta))", true});
  } else {
    std::erase_if(schema.quantities, [](const Quantity& q) { return q.name.ends_with("RZ"); });
  }
  return schema;
}

void add_control(Schema& schema, const std::string& primary) {
  schema.channels[kControlChannel].primaries.push_back(primary);
  schema.quantities.push_back({"control_" + primary, primary, Role::control});
}

// The primaries are not centred, so they are mostly multiples of the earlier controls. The formulas
// take those out, which keeps the regression well conditioned. Factors that fluctuated with the
// jackknife samples would bias it.
void add_products_with_energy(Schema& schema, const std::string& moves) {
  const auto add = [&](const char* product, const std::string& centring) {
    add_control(schema, fmt::format("{}_{}", moves, product));
    schema.quantities.back().formula += centring;
  };
  add("m2e", fmt::format(" - central(e)*{0}_m2 - central(m2)*{0}_e", moves));
  add("m4e", fmt::format(" - central(e)*{0}_m4 - central(m4)*{0}_e", moves));
  add("e2", fmt::format(" - 2*central(e)*{}_e", moves));
}

void add_mode_controls(Schema& schema) {
  for (const char* name : {"bath_f", "bath_f_m2", "bath_f_e"}) add_control(schema, name);
  schema.quantities.back().formula += " + central(e)*bath_f";
}

void check_size(const Point& point) {
  constexpr int kSmallest = 3;
  if (point.size < kSmallest) {
    throw InputError(
        fmt::format("--sizes: {} is too small; the smallest lattice is {}", point.size, kSmallest));
  }
  // Sites are numbered with 31 bits.
  const int largest = point.series.dim == 2 ? 32768 : 1024;
  if (point.size > largest) {
    throw InputError(
        fmt::format("--sizes: {} is too large to fit in memory; the largest {}D lattice is {}",
                    point.size, point.series.dim, largest));
  }
}

}  // namespace fixscale
