#include <fmt/format.h>

#include "observables/observables.hpp"

namespace fixscale::observe {
namespace {

// The primaries are not centred, so they are mostly multiples of the plain drifts. The formulas
// take those out, which keeps the regression well conditioned. Factors that fluctuated with the
// jackknife samples would bias it.
void add_products_with_energy(Ledger& ledger, const std::string& moves,
                              std::vector<Drifts> Readings::* drifts) {
  ledger.control(
      Stage::controls, names(moves + "_m2e", moves + "_m4e", moves + "_e2"),
      [drifts](const Readings& readings, std::size_t replica) {
        const Drifts& own = (readings.*drifts)[replica];
        return std::array{own.m2e, own.m4e, own.e2};
      },
      names(fmt::format(" - central({1})*{0}_m2 - central(m2)*{0}_e", moves, ledger.energy),
            fmt::format(" - central({1})*{0}_m4 - central(m4)*{0}_e", moves, ledger.energy),
            fmt::format(" - 2*central({})*{}_e", ledger.energy, moves)));
}

}  // namespace

void flips(Ledger& ledger) {
  ledger.control(Stage::controls, names("drift_m2", "drift_m4", "drift_e", "drift_m6"),
                 [](const Readings& readings, std::size_t replica) {
                   const Drifts& own = readings.flips[replica];
                   return std::array{own.m2, own.m4, own.e, own.m6};
                 });
}

void flips_with_energy(Ledger& ledger) {
  add_products_with_energy(ledger, "drift", &Readings::flips);
}

void exchanges(Ledger& ledger) {
  ledger.control(Stage::controls, names("exchange_m2", "exchange_m4", "exchange_e", "exchange_s2"),
                 [](const Readings& readings, std::size_t replica) {
                   const Drifts& own = readings.exchanges[replica];
                   return std::array{own.m2, own.m4, own.e, readings.drift_of_squares[replica]};
                 });
}

void exchanges_with_energy(Ledger& ledger) {
  add_products_with_energy(ledger, "exchange", &Readings::exchanges);
}

// Detailed balance makes A times the rate of B, and B times the rate of A, equal in the mean.
void heat_bath_of_the_mode(Ledger& ledger) {
  ledger.control(
      Stage::controls, names("bath_f", "bath_f_m2", "bath_f_e"),
      [](const Readings& readings, std::size_t replica) {
        const auto [energy, m2, f, g] = readings.moments[replica];
        const BathRates& rates = readings.bath[replica];
        return std::array{rates.f, f * rates.m2 - m2 * rates.f,
                          f * rates.energy - energy * rates.f};
      },
      names("", "", fmt::format(" + central({})*bath_f", ledger.energy)));
}

void heat_bath_of_the_second_wave(Ledger& ledger) {
  ledger.control(Stage::controls, names("bath_f_second"),
                 [](const Readings& readings, std::size_t replica) {
                   return std::array{readings.bath[replica].g};
                 });
}

// Clusters move M much faster than E, so the two parts of a product need weights of their own.
void energy_with_moments(Ledger& ledger) {
  ledger.control(
      Stage::controls, names("bath_e_m2", "bath_e_m4"),
      [](const Readings& readings, std::size_t replica) {
        return std::array{readings.flips[replica].e_m2, readings.flips[replica].e_m4};
      },
      names(" - central(m2)*drift_e", " - central(m4)*drift_e"));
}

void drift_of_length(Ledger& ledger) {
  ledger.control(Stage::controls, names("drift_s2"),
                 [](const Readings& readings, std::size_t replica) {
                   return std::array{readings.drift_of_squares[replica]};
                 });
}

void excess(Ledger& ledger) {
  ledger.control(Stage::controls, names("excess"),
                 [](const Readings& readings, std::size_t replica) {
                   return std::array{readings.excess[replica]};
                 });
}

void loops(Ledger& ledger) {
  ledger.control(Stage::controls, names("plaquettes", "plaquette_pairs", "lines"),
                 [](const Readings& readings, std::size_t replica) {
                   const Loops& own = readings.loops[replica];
                   return std::array{own.plaquettes, own.pairs, own.lines};
                 });
}

// Given the bonds, all signs of the clusters are equally likely. So a moment O of the spins has the
// same mean as O', its average over the signs of the large clusters and of the rest, and O - O' is
// a control. Both means also have the same derivative in beta. That of <O> is the covariance with
// -E. That of <O'> is the covariance with X = 2 bonds/p - links, since the weight of the bonds is
// (exp(2 beta) - 1)^bonds exp(-beta links), with p = 1 - exp(-2 beta) and the links between two
// spins. So -E - X and -O E - O' X are controls too, and take the same noise out of the slopes.
void cluster_signs(Ledger& ledger) {
  ledger.channel(Stage::signs).name = "signs";
  ledger.control(Stage::signs,
                 names("signs_m2", "signs_f", "signs_m4", "signs_m6", "signs_m2f", "signs_f2",
                       "signs_e", "signs_f_second"),
                 [](const Readings& readings, std::size_t replica) {
                   const auto& [own, mean, y, x] = readings.signs[replica];
                   return std::array{own.m2 - mean.m2,
                                     own.f - mean.f,
                                     own.m4 - mean.m4,
                                     own.m6 - mean.m6,
                                     own.m2f - mean.m2f,
                                     own.f2 - mean.f2,
                                     y - x,
                                     own.g - mean.g};
                 });
  const auto centring = [](const char* moment) {
    return fmt::format(" + central(e)*signs_{0} - central({0})*signs_e", moment);
  };
  ledger.control(
      Stage::signs, names("signs_m2e", "signs_fe", "signs_m4e"),
      [](const Readings& readings, std::size_t replica) {
        const auto& [own, mean, y, x] = readings.signs[replica];
        return std::array{own.m2 * y - mean.m2 * x, own.f * y - mean.f * x,
                          own.m4 * y - mean.m4 * x};
      },
      names(centring("m2"), centring("f"), centring("m4")));
}

}  // namespace fixscale::observe
