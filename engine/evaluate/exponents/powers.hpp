#pragma once

#include "evaluate/exponents/series_reader.hpp"
#include "evaluate/exponents/systems.hpp"

// Observables of imported data that grow as a power of L. Each takes the place of chi in a fit.

namespace fixscale {

/// Order parameters are also called Q, B or R. It makes an observable of such a summary's column.
void check_couplings(SystemPoints& system, const StudyLoader& load, const Query& query,
                     const FitOptions& options, Warnings& warnings);

/// For the fit that gives nu and beta_c: with chi, or else with an observable if there is no
/// coupling.
CriticalSeries read_leading(const SystemPoints& system, const StudyLoader& load, const Query& query,
                            const FitOptions& options);

/// Adds those of the observables that do not lead, or a warning that names them.
void add_powers(const SystemPoints& system, const StudyLoader& load, const Query& query,
                const FitOptions& options, Exponents& exponents);

}  // namespace fixscale
