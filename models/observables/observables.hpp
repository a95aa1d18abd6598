#pragma once

#include "observables/ledger.hpp"

// Each is an `Observable`.

namespace fixscale::observe {

/// The energy, and the moments of M and of its longest wave, with the couplings that follow.
void moments(Ledger& ledger);
/// Of a real magnet: the magnetisation of each sublattice, and the net moment.
void sublattices(Ledger& ledger);
/// The wave 4 pi / L, and the correlation length that it gives.
void second_wave(Ledger& ledger);
void along_field(Ledger& ledger);
void density(Ledger& ledger);
/// How much M prefers the directions of a six-state clock.
void sixfold_order(Ledger& ledger);
void link_overlap(Ledger& ledger);
/// U22, the spread of chi between samples.
void self_averaging(Ledger& ledger);
/// RZ, from the winding of clusters.
void winding(Ledger& ledger);
void helicity(Ledger& ledger);

// The control variates.
void flips(Ledger& ledger);
void flips_with_energy(Ledger& ledger);
void exchanges(Ledger& ledger);
void exchanges_with_energy(Ledger& ledger);
void heat_bath_of_the_mode(Ledger& ledger);
void heat_bath_of_the_second_wave(Ledger& ledger);
void energy_with_moments(Ledger& ledger);
void drift_of_length(Ledger& ledger);
void excess(Ledger& ledger);
void loops(Ledger& ledger);
void cluster_signs(Ledger& ledger);

}  // namespace fixscale::observe
