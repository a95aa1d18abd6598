#include <cmath>
#include <memory>

#include "spins/plain.hpp"
#include "spins/single_replica.hpp"
#include "updates/clusters/clusters.hpp"
#include "updates/clusters/wolff.hpp"
#include "updates/move.hpp"

namespace fixscale::single_replica {
namespace {

/// The running mean forgets the start.
void note_cluster_size(SingleReplica& spins, const Dose& dose, double size) {
  constexpr double kNewestWeight = 1.0 / 32;
  spins.cluster_size += (dose.round <= 2 ? 1 : kNewestWeight) * (size - spins.cluster_size);
}

Move make_wolff(Spins& any) {
  auto& spins = static_cast<SingleReplica&>(any);
  return
      [&spins, wolff = Wolff(spins.geometry, spins.beta, spins.sites)](const Dose& dose) mutable {
        double flipped = 0;
        for (std::uint64_t n = 0; n < dose.times; ++n) {
          const auto size = static_cast<double>(
              wolff.flip_cluster(spins.choices.below(spins.geometry.volume), spins));
          note_cluster_size(spins, {.round = dose.round + 1 + n - dose.times}, size);
          flipped += size;
        }
        spins.bonds.reset();
        return flipped;
      };
}

// Every spin is drawn anew, and so counts as updated. <M^2>/V is the mean size of a Wolff cluster.
Move make_swendsen_wang(Spins& any) {
  auto& spins = static_cast<SingleReplica&>(any);
  return [&spins, clusters = Clusters(spins.geometry, spins.beta)](const Dose& dose) mutable {
    const auto volume = static_cast<double>(spins.geometry.volume);
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      spins.bonds = clusters.build(spins.sites, spins.updates);
      clusters.assign_spins(spins.updates, spins.sites);
    }
    if (dose.warming) {
      const auto down =
          std::ranges::count_if(spins.sites, [](auto site) { return (site & 1) != 0; });
      note_cluster_size(spins, dose, std::pow(volume - 2 * static_cast<double>(down), 2) / volume);
    }
    return static_cast<double>(dose.times) * volume;
  };
}

}  // namespace

const MoveKind kWolff{"Wolff single cluster", kIsotropic | kFerromagnet, make_wolff};
const MoveKind kSwendsenWang{"Swendsen-Wang", kIsotropic | kFerromagnet, make_swendsen_wang};

}  // namespace fixscale::single_replica

namespace fixscale::plain {
namespace {

void sweep(PlainSpins& spins, PlainSpins::Configuration& replica) {
  for (std::size_t site = 0; site < replica.size(); ++site) {
    const SpinVector to = spins.propose(replica[site]);
    const double action = spins.beta * spins.energy_change(replica, site, to) + spins.action(to) -
                          spins.action(replica[site]);
    if (spins.random.uniform() < std::exp(-action)) replica[site] = to;
  }
}

Move make_metropolis(Spins& any) {
  return [&spins = static_cast<PlainSpins&>(any)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      for (PlainSpins::Configuration& replica : spins.replicas) sweep(spins, replica);
    }
    return static_cast<double>(dose.times * spins.replicas.size() * spins.occupied.size());
  };
}

}  // namespace

const MoveKind kMetropolis{"Metropolis", 0, make_metropolis};

}  // namespace fixscale::plain
