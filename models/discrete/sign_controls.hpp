#pragma once

#include "clusters/large_clusters.hpp"
#include "discrete/spin_schema.hpp"

// Control variates from cluster estimators.
//
// Given the bonds, all signs of the clusters are equally likely. So a moment O of the spins has the
// same mean as O', its average over the signs of the large clusters and of the rest, and O - O' is
// a control. Both means also have the same derivative in beta. That of <O> is the covariance with
// -E. That of <O'> is the covariance with X = 2 bonds/p - links, since the weight of the bonds is
// (exp(2 beta) - 1)^bonds exp(-beta links), with p = 1 - exp(-2 beta) and the links between two
// spins. So -E - X and -O E - O' X are controls too, and take the same noise out of the slopes.

namespace fixscale {

/// Adds them as the channel `kSignChannel`.
void add_sign_controls(Schema& schema);

/// `found` is from the update that led to `sums`.
void write_sign_controls(const SpinSums& sums, double links, const LargeClusters::Found& found,
                         double bond_chance, int dim, TableWriter& out);

}  // namespace fixscale
