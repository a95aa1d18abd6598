#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "fixscale/chain.hpp"
#include "fixscale/models/clusters.hpp"
#include "fixscale/models/spin_sums.hpp"

namespace fixscale {

Schema ising_schema(int dim);
enum IsingChannel : std::uint8_t { kSpinChannel, kControlChannel, kClusterChannel };

/// These fill the table of a channel, with one entry of `sums` per replica.
void write_spins(std::span<const SpinSums> sums, std::span<double> table);
void write_controls(std::span<const SpinSums> sums, std::span<double> table);
void write_clusters(std::span<const BondSums> sums, std::span<double> table);

/// Whether lanes hold few enough replicas of this lattice to be a good choice.
bool packs_well(const Point& point);

/// These fill in everything but the schema.
Plan plan_lane_chain(const Point& point);
Plan plan_site_chain(const Point& point);

/// Many replicas in the lanes of words: Metropolis, alone or with cluster floods.
std::unique_ptr<Chain> make_lane_chain(const Point& point, const StreamKey& key);
/// One replica with a byte per site: Wolff and Swendsen-Wang.
std::unique_ptr<Chain> make_site_chain(const Point& point, const StreamKey& key);

}  // namespace fixscale
