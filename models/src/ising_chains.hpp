#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "fixscale/chain.hpp"
#include "fixscale/models/clusters.hpp"
#include "fixscale/models/spin_sums.hpp"

namespace fixscale {

Schema ising_schema(int dim);
/// Write one replica's row of the schema's first and second channel.
void write_primaries(const SpinSums& sums, std::size_t replica, std::span<double> table);
void write_primaries(const BondSums& sums, std::size_t replica, std::span<double> table);

/// These fill in everything but the schema.
Plan plan_lane_chain(const Point& point);
Plan plan_site_chain(const Point& point);

/// Many replicas in the lanes of words: Metropolis.
std::unique_ptr<Chain> make_lane_chain(const Point& point, const StreamKey& key);
/// One replica with a byte per site: Wolff and Swendsen-Wang.
std::unique_ptr<Chain> make_site_chain(const Point& point, const StreamKey& key);

}  // namespace fixscale
