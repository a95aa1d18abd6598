#pragma once

#include "fixscale/analysis/request.hpp"
#include "fixscale/internal/volume.hpp"

// The names in a schema, and what a request makes of them.

namespace fixscale {

/// Throws InputError unless the names are well formed and the formulas use earlier names only.
void check_schema(const Schema& schema, const Named<double>& parameters = {});

/// The schema with the request's definitions, targets and choice of couplings worked in.
/// Throws InputError for a name that is unknown or taken, or a missing target.
Schema apply_request(Schema schema, const Request& request, const Named<double>& parameters);

/// The names that every formula may use, with their values at a point.
Named<double> constants_of(const Schema& schema, const Conditions& conditions);

}  // namespace fixscale
