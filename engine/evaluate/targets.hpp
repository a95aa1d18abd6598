#pragma once

#include <string>
#include <vector>

#include "evaluate/point_data.hpp"

namespace fixscale {

/// Whether the query's targets are to come from the data: on request, or if none is known.
bool needs_own_targets(const Schema& schema, const Request& request);

/// The values of the couplings at the largest size, where the sizes cross. They then agree on one
/// beta_f there, whatever the corrections to scaling are. Without a crossing they are those at
/// the middle beta, with a warning if there are several sizes.
Named<double> find_targets(const SeriesPoints& series, const PointLoader& load, const Query& query,
                           Warnings& warnings);

}  // namespace fixscale
