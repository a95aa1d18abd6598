#include <algorithm>

#include "chain/recipe.hpp"

namespace fixscale {

// With many links every pass over the spins costs the same, so chords, which change the energy too,
// do most of the work. Clusters outgrow the correlations where links compete. The numbers are from
// bcc iron with 240 neighbours, BiFeO3 and CrI3, and from lattices with an easy axis.
Mixture magnet_mixture(const Description& description) {
  constexpr double kLeastShareForClusters = 0.75;
  constexpr double kMostNeighboursForClusters = 200;
  const double length = typical_length(description);
  const bool flat = description.dim() <= 2;
  const bool usual = description.stiffness() > 0.25 && description.stiffness() <= vectors::kStiff;
  const auto chords = static_cast<std::uint64_t>(std::min(2 + length / 12, 12.0));
  Mixture mixture{
      {{&vectors::kOverrelaxation, 1, usual ? 1U : 2U},
       {&vectors::kChords, 1, usual ? chords : 1},
       {&vectors::kMetropolis, usual ? 8U : 1U}},
      {{&vectors::kOverrelaxation}, {&vectors::kChords, 1, 2}, {&vectors::kMetropolis}}};
  const bool has_walls = description.mean_field && description.mean_field->easy_components == 1;
  const bool floods = description.ordering.share >= kLeastShareForClusters &&
                      description.hamiltonian.cell.neighbours() <= kMostNeighboursForClusters &&
                      (description.traits() & kMirrored) != 0;
  if (floods) {
    const std::uint64_t every = flat ? 1 : (has_walls ? 4 : 24);
    add_floods(description, {&vectors::kFlood, every, 1, flat ? 4 : 16},
               std::min<std::uint64_t>(every, 8), mixture);
  }
  for (Turns* list : {&mixture.update, &mixture.warm_up, &mixture.opening})
    list->push_back({&vectors::kRounding});
  mixture.warm_up_steps = static_cast<std::uint64_t>(
                              40 + length * (floods ? std::min(length / 12, 3.0) : length / 12)) *
                          (usual ? 1 : 2);
  mixture.updates_per_exchange = 1;
  // Few of them are enough to steer a plan by, where they are costly.
  if (description.sites() * std::max(description.hamiltonian.cell.neighbours(), 20.0) > 1e5)
    mixture.first_measurements /= 3;
  return mixture;
}

}  // namespace fixscale
