#include "fixscale/internal/magnet.hpp"

#include <fmt/format.h>

#include <cmath>

#include "fixscale/internal/units.hpp"
#include "hamiltonian/sublattices.hpp"
#include "observables/observables.hpp"

namespace fixscale::observe {
namespace {

/// The root mean square of the longest waves' wave numbers, over 2 pi / L. The length L is that of
/// L cells along the first axis.
double wave_number(const Description& description) {
  UnitCell stretched{description.hamiltonian.cell.vectors, {}, {}};
  for (std::size_t a = 0; a < description.dim(); ++a) {
    for (double& x : stretched.vectors[a]) x *= cells_per_size(description.box.axes[a]);
  }
  return stretched.wave_number() / cells_per_size(description.box.axes[0]);
}

/// The energy in meV, and the specific heat in units of Boltzmann's constant.
void add_thermal_quantities(Ledger& ledger) {
  Quantity energy = magnet::energy();
  Quantity heat = magnet::specific_heat();
  if (has_units(ledger.description.series)) {
    energy.formula = fmt::format("{}*{}/V", kMevPerKelvin, ledger.energy);
    heat.formula = fmt::format("-beta^2*d({})/V", ledger.energy);
  }
  ledger.report(Ledger::kThermal, energy);
  ledger.report(Ledger::kThermal, heat);
}

void add_couplings(Ledger& ledger) {
  const CriticalCouplings& targets = ledger.expected.known.cube;
  const std::size_t dim = ledger.description.dim();
  const auto report = [&](Ledger::Rank rank, Quantity quantity) {
    if (dim > 3 && (quantity.name.ends_with("Rxi") || rank == Ledger::kAuxiliary))
      quantity.role = Role::plain;
    ledger.report(rank, std::move(quantity));
  };
  Quantity length = magnet::r_xi(targets.r_xi);
  if (const double factor = wave_number(ledger.description); std::abs(factor - 1) > 1e-9)
    length.formula += fmt::format("/{:.9g}", factor);
  for (const Quantity& coupling : {magnet::u4(targets.u4), magnet::u6(targets.u6), length}) {
    report(Ledger::kCoupling, coupling);
    report(Ledger::kSlope, magnet::slope_of(coupling.name));
  }
  report(Ledger::kAuxiliary, magnet::r_f(targets.r_f));
  report(Ledger::kAuxiliary, magnet::r_mf(targets.r_mf));
  if (dim <= 3) return;
  // At the critical point xi/L then grows with L: as L^(dim/4 - 1), or in 4D as (ln L)^(1/4).
  ledger.crossing = "Rxi_scaled";
  ledger.report(
      Ledger::kAuxiliary,
      {ledger.crossing, dim == 4 ? "Rxi/log(L)^0.25" : "Rxi/L^(dim/4 - 1)", Role::coupling});
}

}  // namespace

void moments(Ledger& ledger) {
  const bool quenched = ledger.description.hamiltonian.disorder.any();
  Channel& channel = ledger.channel(Stage::spins) = {"spins", {}, ledger.energy, "-beta"};
  if (quenched) channel.squared = {"m2", "abs_m"};
  channel.paired = ledger.description.overlap;
  ledger.measure(Stage::spins, names(ledger.energy, "m2", "m4", "m6", "f", "f2", "m2f", "abs_m"),
                 [delta = ledger.description.hamiltonian.spin.crystal_field](
                     const Readings& readings, std::size_t replica) {
                   const auto [links, m2, f, g] = readings.moments[replica];
                   const double e =
                       links + delta * readings.occupied[replica] + readings.anisotropy[replica];
                   return std::array{e, m2, m2 * m2, m2 * m2 * m2, f, f * f, m2 * f, std::sqrt(m2)};
                 });
  add_thermal_quantities(ledger);
  ledger.report(Ledger::kOrder, {"magnetization", "abs_m/V"});
  ledger.report(Ledger::kOrder,
                {"chi_connected", quenched ? "(m2 - abs_m_sq)/V" : "(m2 - abs_m^2)/V"});
  ledger.report(Ledger::kChi, magnet::chi());
  add_couplings(ledger);
}

void sublattices(Ledger& ledger) {
  for (std::size_t k = 0; const PartOfM& part : parts_of_m(ledger.description)) {
    ledger.measure(Stage::spins, names("sum_" + part.name),
                   [k = k++](const Readings& readings, std::size_t replica) {
                     return std::array{std::sqrt(readings.parts[replica][k])};
                   });
    ledger.report(Ledger::kOrder, {part.name, fmt::format("sum_{}/V", part.name)});
  }
}

void second_wave(Ledger& ledger) {
  ledger.measure(Stage::spins, names("f_second"),
                 [](const Readings& readings, std::size_t replica) {
                   return std::array{readings.moments[replica].second_mode};
                 });
  ledger.report(Ledger::kAuxiliary, magnet::r_xi2(ledger.expected.known.cube.r_xi2));
}

void along_field(Ledger& ledger) {
  const bool quenched = ledger.description.hamiltonian.disorder.any();
  if (quenched) ledger.channel(Stage::spins).squared.emplace_back("mh");
  ledger.measure(Stage::spins, names("mh", "mh2"),
                 [](const Readings& readings, std::size_t replica) {
                   const double sum = readings.along_field[replica];
                   return std::array{sum, sum * sum};
                 });
  ledger.report(Ledger::kOrder, {"m_field", "mh/V"});
  ledger.report(Ledger::kOrder, {"chi_field", quenched ? "(mh2 - mh_sq)/V" : "(mh2 - mh^2)/V"});
}

void density(Ledger& ledger) {
  ledger.measure(Stage::spins, names("s2"), [](const Readings& readings, std::size_t replica) {
    return std::array{readings.occupied[replica]};
  });
  ledger.report(Ledger::kThermal, {"density", "s2/V"});
}

void sixfold_order(Ledger& ledger) {
  ledger.measure(Stage::spins, names("m6_cos"), [](const Readings& readings, std::size_t replica) {
    return std::array{readings.sixfold[replica]};
  });
  ledger.report(Ledger::kOrder, {"anisotropy", "m6_cos/m6"});
}

void link_overlap(Ledger& ledger) {
  ledger.measure(Stage::spins, names("links"), [](const Readings& readings, std::size_t replica) {
    return std::array{readings.link_overlap[replica]};
  });
  const double each = ledger.description.hamiltonian.cell.neighbours() / 2;
  ledger.report(Ledger::kThermal, {"link_overlap", each == ledger.description.series.dim
                                                       ? "links/(dim*V)"
                                                       : fmt::format("links/({}*V)", each)});
}

void self_averaging(Ledger& ledger) {
  const Disorder& disorder = ledger.description.hamiltonian.disorder;
  const bool pure = disorder.occupancy.value_or(1) == 1 && disorder.inverted.value_or(0) == 0;
  ledger.report(Ledger::kCoupling, {"U22", "m2_sq/m2^2 - 1", pure ? Role::plain : Role::coupling,
                                    ledger.expected.known.cube.u22});
  ledger.report(Ledger::kSlope, magnet::slope_of("U22", Role::plain));
}

// The bonds depend on beta too, so their weight is (exp(2 beta) - 1)^bonds, not the energy's. Where
// zeros move, it takes the half-bonds of `Clusters` to carry all of that dependence.
void winding(Ledger& ledger) {
  const bool zeros = ledger.description.hamiltonian.spin.cost.has_value();
  const std::string bonds = zeros ? "half_bonds" : "bonds";
  ledger.channel(Stage::clusters) = {
      "cluster",
      {},
      bonds,
      zeros ? "beta + log(1 - exp(-beta))" : "2*beta + log(1 - exp(-2*beta))",
      true};
  ledger.measure(
      Stage::clusters, names(bonds, "unwound"), [](const Readings& readings, std::size_t replica) {
        return std::array{readings.bonds[replica].bonds, readings.bonds[replica].unwound};
      });
  ledger.report(Ledger::kCoupling,
                {"RZ", "unwound", Role::coupling, ledger.expected.known.cube.r_z});
  ledger.report(Ledger::kSlope, magnet::slope_of("RZ", Role::plain));
}

void helicity(Ledger& ledger) {
  ledger.channel(Stage::twist) = {"twist", {}, "twist_e", "-beta", true};
  ledger.measure(Stage::twist, names("twist_e", "stiffness", "current2"),
                 [](const Readings& readings, std::size_t replica) {
                   const TwistSums& sums = readings.twists[replica];
                   return std::array{readings.moments[replica].energy, sums.stiffness,
                                     sums.current2};
                 });
  ledger.report(Ledger::kStiffness, magnet::helicity());
}

}  // namespace fixscale::observe
