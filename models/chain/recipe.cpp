#include "chain/recipe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fixscale/errors.hpp"
#include "lanes/layouts/lane_layout.hpp"
#include "observables/observables.hpp"

namespace fixscale {
namespace {

/// The periodic square or cube, with J = 1 and no field.
bool is_plain_cube(const Description& description) {
  const Series& series = description.series;
  return description.hamiltonian.field == SpinVector{} && series.dim <= 3 &&
         series.lattice.empty() && series.shape.empty() && series.boundary.empty() &&
         description.order.is_uniform();
}

/// Signs with at most one plane besides theirs.
bool fits_stencil(const Description& description) {
  const auto& [spin, disorder, cell, field] = description.hamiltonian;
  const int planes =
      (spin.cost ? 1 : 0) + (disorder.occupancy ? 1 : 0) + (disorder.inverted ? 1 : 0);
  return spin.family == SpinKind::kSigns && planes <= 1 && is_plain_cube(description);
}

bool fits_bytes(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  return hamiltonian.spin.family == SpinKind::kVectors && hamiltonian.spin.cost &&
         !hamiltonian.disorder.any() && is_plain_cube(description);
}

/// A large lattice without regions would have too many replicas to be a good choice.
bool wants_single_replica(const Description& description) {
  const std::string& update = description.series.update;
  if (update == "wolff" || update == "swendsen-wang") return true;
  if (update != "auto" || !fits_stencil(description) ||
      (description.hamiltonian.traits() & kFerromagnet) == 0)
    return false;
  const LaneLayout layout(description.series.dim, description.size);
  return layout.regions() < 16 && layout.words() > 1U << 15;
}

Recipe recipe_of_kernel(const Description& description) {
  const std::string& update = description.series.update;
  if (update == kScalar) return plain_recipe(description);
  if (update == kMulticanonical) return multicanonical_recipe(description);
  if (wants_single_replica(description)) {
    Recipe recipe = single_replica_recipe(description);
    const Traits lacking = recipe.mixture.update[0].move->needs & ~description.hamiltonian.traits();
    if (lacking == 0 && fits_stencil(description)) return recipe;
    throw InputError(fmt::format("--update: {} needs {}; use auto, which has clusters too", update,
                                 lacking != 0
                                     ? name_of_trait(lacking)
                                     : "the square or the cubic lattice in a periodic box"));
  }
  if (fits_stencil(description)) return stencil_recipe(description);
  if (fits_bytes(description)) return byte_clock_recipe(description);
  return description.hamiltonian.spin.family == SpinKind::kVectors ? vector_recipe(description)
                                                                   : colour_recipe(description);
}

}  // namespace

Recipe recipe_for(const Description& description) {
  return without_barred_moves(description, recipe_of_kernel(description));
}

Recipe without_barred_moves(const Description& description, Recipe recipe) {
  const Traits traits = description.traits();
  Mixture& mixture = recipe.mixture;
  for (Turns* turns : {&mixture.update, &mixture.warm_up, &mixture.opening})
    std::erase_if(*turns, [&](const Turn& turn) { return (turn.move->needs & ~traits) != 0; });
  return recipe;
}

bool has_floods(const Description& description) {
  return description.series.update != "metropolis" && !description.overlap;
}

// Small clusters of a diluted or a cold lattice are moved by scattered marks, which one round of
// them makes random only for two states.
void add_floods(const Description& description, const Turn& flood, std::uint64_t warm_up_every,
                Mixture& mixture) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const bool scatters = is_cold(description);
  if (has_floods(description)) mixture.update.push_back(flood);
  if (has_floods(description) && scatters)
    mixture.update.push_back({flood.move, flood.every, 1, 0});
  mixture.warm_up.push_back({flood.move, warm_up_every, 1, flood.seeds});
  if (scatters) mixture.warm_up.push_back({flood.move, warm_up_every, 1, 0});
  if (!hamiltonian.disorder.occupancy && !scatters) return;
  const auto rounds = static_cast<std::uint64_t>(
      hamiltonian.spin.states == 2 ? 1 : 3 * std::log2(description.sites()));
  mixture.opening.push_back({flood.move, 1, rounds, 0});
}

// A pool leaves a quarter of the independent replicas. Large lattices need those for the errors of
// short runs, and a transition that may be of first order for its checks. A square gains too
// little.
bool can_pool(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  return description.series.update == "auto" && description.dim() == 3 &&
         !hamiltonian.disorder.any() && description.sites() < 3e5 &&
         hamiltonian.spin.cost.value_or(0) < 1.5 && hamiltonian.spin.crystal_field == 0;
}

// Only there are its corrections described.
bool has_second_wave(const Description& description) {
  return is_plain_cube(description) && description.dim() == 3 &&
         !description.hamiltonian.disorder.any();
}

double typical_length(const Description& description) {
  return std::pow(description.sites(), 1 / static_cast<double>(description.dim()));
}

std::vector<Observable> plain_observables(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const bool field = hamiltonian.field_strength() > 0;
  std::vector<Observable> all{observe::moments};
  all.push_back(observe::sublattices);
  if (hamiltonian.spin.cost) all.push_back(observe::density);
  if (description.overlap) all.push_back(observe::link_overlap);
  if (field) all.push_back(observe::along_field);
  if (hamiltonian.disorder.any()) all.push_back(observe::self_averaging);
  // A field or an open edge takes away the meaning of a twist.
  if (hamiltonian.spin.turns() && hamiltonian.spin.components == 2 && !field &&
      !description.box.has(Edge::open))
    all.push_back(observe::helicity);
  return all;
}

// With disorder most noise is from the samples, so further controls would not pay.
std::vector<Observable> bath_observables(const Description& description) {
  const auto& [spin, disorder, cell, field] = description.hamiltonian;
  std::vector<Observable> all = plain_observables(description);
  const auto add = [&](std::initializer_list<Observable> more) { all.insert(all.end(), more); };
  add({observe::flips});
  if (!disorder.any()) add({observe::heat_bath_of_the_mode});
  if (has_second_wave(description))
    add({observe::second_wave, observe::heat_bath_of_the_second_wave});
  if (spin.cost || spin.lambda) add({observe::drift_of_length});
  if (disorder.any()) {
    add({observe::excess});
  } else {
    add({observe::flips_with_energy, observe::energy_with_moments});
  }
  return all;
}

// The warm-up is a third of what a usual sample of L = 12 needs at T_c. Beyond that size it grows
// faster than a round trip does. Exchanges take 4% of the time there.
void time_a_glass(const Description& description, Mixture& mixture) {
  constexpr std::uint64_t kSweepsPerExchange = 12;
  const double length = std::round(1e6 * typical_length(description)) / 1e6;
  const double sweeps = description.dim() >= 3 ? std::pow(length, 5.5) / 110 : 4 * length * length;
  const double safety = description.series.update == kTempering ? 1 : 32;
  mixture.warm_up = mixture.update;
  mixture.opening.clear();
  mixture.updates_per_warm_up_step = mixture.updates_per_exchange = kSweepsPerExchange;
  mixture.warm_up_steps =
      static_cast<std::uint64_t>(safety * std::max(sweeps / kSweepsPerExchange, 8.0));
  mixture.sample_length = std::clamp<std::uint64_t>(2 * mixture.warm_up_steps, 32, 128);
  mixture.updates_per_step =
      2 * mixture.warm_up_steps * kSweepsPerExchange / *mixture.sample_length;
  mixture.steps_per_sparse_pass = 1;
}

std::uint64_t slowing_by_inverted_links(const Description& description) {
  const std::optional<double>& inverted = description.hamiltonian.disorder.inverted;
  if (!inverted) return 1;
  const double slowing = std::pow(0.75 / (1 - 2 * *inverted), 6);
  return 2 * static_cast<std::uint64_t>(std::ceil(std::clamp(slowing, 1.0, 8.0)));
}

}  // namespace fixscale
