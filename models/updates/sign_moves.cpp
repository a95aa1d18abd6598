#include <algorithm>
#include <cmath>
#include <memory>

#include "updates/clusters/flood.hpp"
#include "updates/clusters/large_clusters.hpp"
#include "updates/move.hpp"
#include "updates/sign_kernels.hpp"

namespace fixscale::signs {
namespace {

Acceptance acceptance_of(const Signs& spins) {
  Acceptance acceptance(spins.layout.dim(), spins.beta, spins.spin.cost.value_or(0));
  acceptance.lazy = spins.is_hot();
  return acceptance;
}

Probability bond_probability(const Signs& spins) {
  return Probability(-std::expm1(-2 * spins.beta));
}

Move make_flips(Spins& any) {
  auto& spins = static_cast<Signs&>(any);
  return [&spins, acceptance = acceptance_of(spins)](const Dose& dose) {
    flip_sweeps(spins.layout, acceptance, dose.times, spins.updates, spins.planes);
    spins.has_found = false;
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

Move make_exchanges(Spins& any) {
  auto& spins = static_cast<Signs&>(any);
  return [&spins, acceptance = acceptance_of(spins)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n)
      exchange_sweep(spins.layout, acceptance, spins.updates, spins.planes);
    spins.has_found = false;
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

void mark_sites(Signs& spins, const Dose& dose, Words& marks) {
  const LaneLayout& layout = spins.layout;
  if (dose.seeds == 0) {
    const int rarity = dose.rarity(layout.volume());
    if (rarity == 1) return draw_uniform(spins.updates, marks);
    return draw_bernoulli(spins.updates, Probability(std::ldexp(1, -rarity)), marks);
  }
  std::ranges::fill(marks, 0);
  const std::size_t places = layout.replicas_per_column();
  const std::size_t seeds = dose.seeds_now();
  for (std::size_t replica = 0; replica < layout.replicas(); ++replica) {
    for (std::size_t seed = 0; seed < seeds; ++seed) {
      const std::size_t word = spins.choices.below(layout.words());
      const std::size_t bit =
          replica % places * layout.regions() + spins.choices.below(layout.regions());
      marks[word * kColumns + replica / places] |= std::uint64_t{1} << bit;
    }
  }
}

// Given the bonds, all signs of the clusters are equally likely. Flipping any clusters that are
// chosen without a look at the signs therefore keeps the distribution.
Move make_flood(Spins& any) {
  auto& spins = static_cast<Signs&>(any);
  return [&spins, probability = bond_probability(spins),
          marks = Words(spins.planes.down.size())](const Dose& dose) mutable {
    mark_sites(spins, dose, marks);
    if (!spins.planes.occupied.empty())
      std::ranges::transform(marks, spins.planes.occupied, marks.begin(), std::bit_and<>());
    draw_bonds(spins.layout, probability, spins.planes, spins.updates, spins.bonds);
    flood(spins.layout, spins.bonds, marks);
    spins.has_found = false;
    return static_cast<double>(flip_marked(spins.layout, marks, spins.planes.down));
  };
}

Move make_largest_cluster(Spins& any) {
  auto& spins = static_cast<Signs&>(any);
  spins.found.resize(spins.layout.replicas());
  return [&spins, probability = bond_probability(spins),
          clusters = std::make_shared<LargeClusters>(spins.layout)](const Dose& dose) {
    draw_bonds(spins.layout, probability, spins.planes, spins.updates, spins.bonds);
    spins.has_found = true;
    return static_cast<double>(
        clusters->update(spins.bonds, dose.seeds, spins.choices, spins.planes.down, spins.found));
  };
}

}  // namespace

const MoveKind kFlips{"Metropolis", 0, make_flips};
const MoveKind kExchanges{"exchanges with 0", kZeros, make_exchanges};
const MoveKind kFlood{"a flood", kIsotropic, make_flood};
const MoveKind kLargestCluster{"the largest cluster", kIsotropic, make_largest_cluster};

}  // namespace fixscale::signs
