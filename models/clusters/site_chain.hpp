#pragma once

#include <memory>

#include "fixscale/chain.hpp"

// One replica of the Ising model with a byte per site: Wolff and Swendsen-Wang.

namespace fixscale {

/// Fills in everything but the schema.
Plan plan_site_chain(const Point& point);
std::unique_ptr<Chain> make_site_chain(const Point& point, const StreamKey& key);

}  // namespace fixscale
