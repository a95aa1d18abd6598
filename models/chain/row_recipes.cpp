#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "chain/recipe.hpp"
#include "fixscale/errors.hpp"
#include "hamiltonian/universality.hpp"
#include "observables/observables.hpp"
#include "spins/colours.hpp"
#include "spins/plain.hpp"
#include "spins/vectors.hpp"

// The kernels for any lattice. Their numbers are from scans of CPU time x variance at critical
// points: of the Potts, triangular and bcc Ising, XY, Heisenberg, phi^4 and clock models.

namespace fixscale {
namespace {

/// Single precision resolves the thermal energy of a spin to half a per cent here.
constexpr double kStiffest = 3e4;

void require_resolution(const Description& description) {
  if (description.stiffness() <= kStiffest || description.beta == kAwaitedBeta) return;
  throw InputError(
      fmt::format("--beta: {} is too cold for single precision, where beta times the energy of a "
                  "spin may be {} "
                  "at most, not {:.3g}; --update {} has double precision",
                  description.beta, kStiffest, description.stiffness(), kScalar));
}

/// The shells of a site's neighbours, apart from the strongest, at the site where they are most.
struct OtherShells {
  explicit OtherShells(const Hamiltonian& hamiltonian) {
    std::vector<std::map<double, double>> by_site(hamiltonian.cell.sites.size());
    for (const UnitCell::Link& link : hamiltonian.cell.links) {
      for (const std::size_t site : {link.from, link.to}) ++by_site[site][std::abs(link.coupling)];
    }
    for (const std::map<double, double>& shells : by_site) {
      double sum = hamiltonian.field_strength();
      double strongest = sum;
      double parts = 0;
      for (const auto& [coupling, neighbours] : shells) {
        sum += coupling * neighbours;
        strongest = std::max(strongest, coupling * neighbours);
        parts += std::ceil(neighbours / 12);
      }
      count = std::max(count, parts - 1);
      strength = std::max(strength, sum - strongest);
    }
  }

  double count = 0;
  double strength = 0;  ///< The sum of their |J|.
};

// Metropolis rejects what any one shell rejects, and so rarely moves a spin between strong shells
// that disagree. A heat bath takes as long as a dozen of its shells.
Turns colour_sweeps(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const OtherShells others(hamiltonian);
  const bool split = Colours::has_holes(description) || hamiltonian.spin.states > 2
                         ? hamiltonian.cell.neighbours() > 6
                         : hamiltonian.cell.neighbours() > 12;
  const double at_stake = description.beta * hamiltonian.spin.gap() *
                          std::max(others.strength, split ? hamiltonian.bond_strength() / 4 : 0);
  Turns turns{{&colours::kExchanges}, {&colours::kMetropolis}};
  if (others.count < 12 &&
      (at_stake < 2.5 || (description.stiffness() > kStiffest && others.strength == 0)))
    return turns;
  require_resolution(description);
  if (others.count >= 12 || at_stake > 6) return {{&colours::kHeatBath}};
  turns.push_back({&colours::kHeatBath, 12});
  return turns;
}

// At the critical points of the J1-J2 model, of antiferromagnets in a field and of stacked
// triangles, these are 15 or more autocorrelation times of M^2. That of spins which turn is in
// updates, with their over-relaxation.
std::uint64_t sweeps_without_clusters(const Description& description) {
  if (!is_frustrated(description)) return 0;
  const SpinKind& spin = description.hamiltonian.spin;
  const double length = typical_length(description);
  if (spin.turns()) return static_cast<std::uint64_t>(length * length / 2);
  const double slowness =
      (description.dim() <= 2 ? 1.5 : 1) * (spin.family == SpinKind::kSigns && !spin.cost ? 1 : 2);
  return static_cast<std::uint64_t>(slowness * std::pow(length, 2.15));
}

/// In updates, apart from the seeds.
struct Cadence {
  std::uint64_t flood, measurement, seeds;
};

// The controls leave noise that a few sweeps renew, so measuring pays long before the energy has
// changed. In three dimensions floods are costly, and help only the larger lattices.
Cadence colour_cadence(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const bool flat = description.dim() <= 2;
  const double length = typical_length(description);
  if (hamiltonian.spin.cost) return {2, 2, flat ? 8U : 32U};
  if (hamiltonian.spin.states > 2) return {flat ? 2U : 6U, 6, flat ? 8U : 16U};
  if (hamiltonian.disorder.any())
    return {hamiltonian.disorder.inverted ? 24U : 6U, 6, flat ? 8U : 16U};
  const bool simple = OtherShells(hamiltonian).count == 0;
  if (!flat)
    return {length < 48 && !is_cold(description) ? 24U : 12U, simple && length >= 12 ? 4U : 6U, 32};
  // Clusters still help against very weak links.
  if (is_frustrated(description) &&
      (description.ordering.share < 0.85 || hamiltonian.field_strength() > 0))
    return {24, (simple ? 6U : 12U) * (length < 16 ? 1 : 2), 8};
  if (length < 24) return {6, simple ? 6U : 12U, 8};
  return simple ? Cadence{2, 4, 8} : Cadence{3, 6, 8};
}

// At a first-order transition the replicas must cross between the phases several times. For the
// Potts model with q = 8 these are ten autocorrelation times up to L = 24. Far larger sizes never
// do.
std::uint64_t sweeps_between_phases(const Description& description) {
  if (Expectation(description).known.transition != Transition::first_order || is_cold(description))
    return 0;
  return static_cast<std::uint64_t>(std::min(6 * std::pow(description.sites(), 1.2), 8000.0));
}

Mixture colour_mixture(const Description& description) {
  const SpinKind& spin = description.hamiltonian.spin;
  const double length = typical_length(description);
  const Cadence cadence = colour_cadence(description);
  const bool slow = spin.states > 2 || spin.cost;
  Mixture mixture{colour_sweeps(description), colour_sweeps(description)};
  mixture.updates_per_warm_up_step = slow ? cadence.flood : 6;
  add_floods(description, {&colours::kFlood, cadence.flood, 1, cadence.seeds},
             mixture.updates_per_warm_up_step, mixture);
  mixture.warm_up_steps = static_cast<std::uint64_t>(50 + (slow ? 8 : 2) * length) *
                          slowing_by_inverted_links(description);
  mixture.warm_up_steps =
      std::max(mixture.warm_up_steps,
               std::max(sweeps_without_clusters(description), sweeps_between_phases(description)) /
                   mixture.updates_per_warm_up_step);
  mixture.updates_per_exchange = spin.cost ? 2 : 6;
  mixture.updates_per_step =
      std::max(cadence.measurement,
               has_floods(description) ? 0 : static_cast<std::uint64_t>(length * length / 64));
  if (description.overlap) time_a_glass(description, mixture);
  return mixture;
}

std::vector<Observable> colour_observables(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  std::vector<Observable> all = plain_observables(description);
  const auto add = [&](std::initializer_list<Observable> more) { all.insert(all.end(), more); };
  if (description.overlap) return all;
  if (hamiltonian.spin.cost) add({observe::exchanges});
  if (hamiltonian.disorder.any()) {
    add({observe::flips, observe::excess});
  } else if (hamiltonian.spin.cost) {
    add({observe::heat_bath_of_the_mode, observe::exchanges_with_energy, observe::flips,
         observe::flips_with_energy});
  } else if (hamiltonian.spin.states > 2) {
    add({observe::flips, observe::flips_with_energy});  // One pair of colours has too little of F.
  } else {
    add({observe::flips, observe::heat_bath_of_the_mode, observe::flips_with_energy});
  }
  return all;
}

Mixture vector_mixture(const Description& description) {
  const bool flat = description.dim() <= 2;
  const bool turns = description.hamiltonian.spin.turns();
  const double length = typical_length(description);
  const auto overrelaxations =
      static_cast<std::uint64_t>(std::min(length / 4 + 0.5, flat ? 5.0 : 16.0));
  // Chords change the energy well only between these extremes.
  const bool usual = description.stiffness() > 0.25 && description.stiffness() <= vectors::kStiff;
  const auto sweeps = [&](std::uint64_t every, std::uint64_t times) -> Turns {
    if (!turns) return {{&vectors::kMetropolis, 1, times}, {&vectors::kExchanges, 1, 3}};
    return {{&vectors::kChords},
            {&vectors::kOverrelaxation, 1, std::max<std::uint64_t>(overrelaxations, 1)},
            {&vectors::kMetropolis, every, usual ? 1 : times}};
  };
  Mixture mixture{sweeps(usual ? 8 : 1, 2), sweeps(1, 3)};
  // In three dimensions the controls make a measurement worth more than further sweeps.
  const bool brief = turns && usual && !flat && !description.hamiltonian.disorder.any() &&
                     !is_frustrated(description);
  if (brief) {
    mixture.update = {{&vectors::kOverrelaxation, 1,
                       static_cast<std::uint64_t>(std::min(2.4 + length / 12, 12.0))},
                      {&vectors::kChords, 2},
                      {&vectors::kMetropolis, 24}};
  }
  add_floods(description,
             {&vectors::kFlood, turns ? (flat ? 4U : (brief ? 48U : 24U)) : 2U, 1, flat ? 4 : 16},
             turns ? 4 : 1, mixture);
  for (Turns* list : {&mixture.update, &mixture.warm_up, &mixture.opening})
    list->push_back({&vectors::kRounding});
  mixture.warm_up_steps = static_cast<std::uint64_t>(100 + 4 * length) * (usual ? 1 : 2) +
                          sweeps_without_clusters(description) / (turns ? 1 : 3);
  mixture.updates_per_exchange = 1;
  mixture.steps_per_sparse_pass = flat ? 2 : 16;
  return mixture;
}

/// Of the tables that lead from a row to its neighbours.
double bytes_of_neighbours(const Arrangement& arrangement) {
  return 42 * arrangement.box.cells() / arrangement.box.axes[0].extent *
         static_cast<double>(arrangement.cell.links.size());
}

Recipe colours_in_regions(const Description& description, const RegionRule& rule) {
  const Arrangement arrangement(description);
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const bool holes = Colours::has_holes(description);
  const std::size_t regions = rule.regions(arrangement.cell, arrangement.box);
  const double links = hamiltonian.cell.neighbours() / 2;
  const double planes = static_cast<double>(Colours::digits_of(hamiltonian.spin)) +
                        (holes ? 2 : 0) + (hamiltonian.disorder.inverted ? links : 0);
  // A checkpoint holds three copies of the planes. The flood and the meter have the rest.
  return {.kernel = fmt::format("bit-parallel, {} regions per replica", regions),
          .replicas = 64 / regions * kColumns,
          .bytes = 64 * RowLattice::words(arrangement.cell, arrangement.box, regions) *
                       (5 * planes + 3 * links + 6) +
                   bytes_of_neighbours(arrangement),
          .start = start_of(description),
          .mixture = colour_mixture(description),
          .observables = colour_observables(description),
          .make_spins =
              [=](const StreamKey& key) {
                return std::make_unique<Colours>(description, arrangement, regions, key);
              },
          .make_meter = make_colour_meter};
}

}  // namespace

Recipe colour_recipe(const Description& description) {
  // Short rows spend much of their time on their ghosts, of which holes double the number.
  const bool costly =
      Colours::has_holes(description) || description.hamiltonian.field_strength() > 0;
  return colours_in_regions(description,
                            {1024, description.dim() > 3 ? 2U : (costly ? 8U : 4U), 64});
}

// Every replica has to cross between the phases several times before it is measured, so they are
// as few as can be. At the transitions of the Potts and Blume-Capel models in two dimensions, the
// warm-up is five or more autocorrelation times.
Recipe multicanonical_recipe(const Description& description) {
  if (description.hamiltonian.disorder.any())
    throw InputError(fmt::format("--update: {} needs a lattice without disorder; use {}",
                                 kMulticanonical, kTempering));
  Recipe recipe = colours_in_regions(description, {0, 2, 64});
  const double sites = description.sites();
  Mixture& mixture = recipe.mixture;
  mixture.bridge_steps = static_cast<std::uint64_t>(std::clamp(sites / 32, 4.0, 256.0));
  mixture.updates_per_step = mixture.updates_per_warm_up_step = 2;
  mixture.warm_up_steps = static_cast<std::uint64_t>(6 * std::pow(sites, 1.35) /
                                                     static_cast<double>(mixture.bridge_steps));
  mixture.updates_per_exchange = 0;
  recipe.bytes = 2.2 * recipe.bytes + 1e5;
  return recipe;
}

Recipe vector_recipe(const Description& description) {
  require_resolution(description);
  const Arrangement arrangement(description);
  const Hamiltonian& hamiltonian = description.hamiltonian;
  // A replica always has a partner with the other start, and with disorder a whole sample.
  const std::size_t most = kFloatLanes / (hamiltonian.disorder.any() ? kReplicasPerSample : 2);
  const bool tabled = LinkTables::suit(arrangement.cell, hamiltonian.spin.components);
  // Where the links take most of the time, shorter rows cost little more.
  const bool short_rows =
      tabled && (hamiltonian.cell.has_units() || hamiltonian.cell.is_anisotropic());
  const std::size_t regions = RegionRule{short_rows ? 4096.0 : 8192.0,
                                         description.dim() > 3 ? 4U : (short_rows ? 8U : 16U), most}
                                  .regions(arrangement.cell, arrangement.box);
  const Mixture mixture = tabled ? magnet_mixture(description) : vector_mixture(description);
  const bool floods = std::ranges::count(mixture.warm_up, &vectors::kFlood, &Turn::move) > 0;
  // A checkpoint holds three copies of the spins, and the flood's rows are padded.
  const double bytes_per_word = 4 * 64 * static_cast<double>(hamiltonian.spin.components) +
                                (floods ? 10 * (hamiltonian.cell.neighbours() / 2 + 2) : 0);
  return {.kernel = fmt::format("single precision, {} regions per replica", regions),
          .replicas = kFloatLanes / regions,
          .bytes = RowLattice::words(arrangement.cell, arrangement.box, regions) * bytes_per_word +
                   bytes_of_neighbours(arrangement),
          .start = start_of(description),
          .mixture = mixture,
          .observables = bath_observables(description),
          .make_spins =
              [=](const StreamKey& key) {
                return std::make_unique<Vectors>(description, arrangement, regions, key);
              },
          .make_meter = make_vector_meter};
}

Recipe plain_recipe(const Description& description) {
  const double length = typical_length(description);
  const std::uint64_t sweeps =
      2 + description.hamiltonian.spin.states / 2 + description.hamiltonian.spin.components;
  return {.kernel = "scalar",
          .replicas = PlainSpins::kReplicas,
          .bytes = description.sites() * (1600 + 40 * description.hamiltonian.cell.neighbours()),
          .start = start_of(description),
          .mixture = {.update = {{&plain::kMetropolis}},
                      .warm_up = {{&plain::kMetropolis}},
                      .updates_per_step = sweeps,
                      .warm_up_steps = static_cast<std::uint64_t>(40 + 4 * length * length),
                      .updates_per_warm_up_step = sweeps,
                      .updates_per_exchange = sweeps,
                      .sample_length = 64},
          .observables = plain_observables(description),
          .make_spins =
              [=](const StreamKey& key) { return std::make_unique<PlainSpins>(description, key); },
          .make_meter = make_plain_meter};
}

}  // namespace fixscale
