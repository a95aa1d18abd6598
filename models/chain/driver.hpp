#pragma once

#include <memory>

#include "chain/recipe.hpp"
#include "fixscale/chain.hpp"

namespace fixscale {

Plan plan_of(const Description& description, const Recipe& recipe);
/// The one chain of all built-in models.
std::unique_ptr<Chain> make_driver(const Description& description, const Recipe& recipe,
                                   const StreamKey& key);

}  // namespace fixscale
