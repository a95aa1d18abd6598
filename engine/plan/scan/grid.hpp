#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "plan/call.hpp"

namespace fixscale {

/// Gives `use` the call for each combination of the scanned values. Successive ones are neighbours.
/// Without a scan, that is the call itself.
void for_each_value(const RunCall& options, const std::function<void(const RunCall&)>& use);
RunCall first_value(const RunCall& options);

/// Where a series may be critical, to judge by those that differ from it only in parameters and
/// have their beta. Empty if there are none.
std::optional<double> beta_of_neighbours(const Manifest& manifest, const Series& series);

}  // namespace fixscale
