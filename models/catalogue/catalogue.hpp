#pragma once

#include <memory>

#include "fixscale/chain.hpp"

// The built-in models, the default first. Each is defined in the file of its name in this folder.
// clang-format off
#define FIXSCALE_CATALOGUE(MODEL) \
  MODEL(ising) \
  MODEL(blume_capel) \
  MODEL(diluted_ising) \
  MODEL(random_bond_ising) \
  MODEL(spin_glass) \
  MODEL(xy) \
  MODEL(heisenberg) \
  MODEL(on) \
  MODEL(phi4) \
  MODEL(potts) \
  MODEL(clock)
// clang-format on

namespace fixscale {

#define FIXSCALE_DECLARE(name) std::shared_ptr<const Model> name##_model();
FIXSCALE_CATALOGUE(FIXSCALE_DECLARE)
#undef FIXSCALE_DECLARE

struct Mixture;
using MixtureRule = Mixture (*)(const Point&);
/// With another mixture of updates than the built-in one.
std::shared_ptr<const Model> ising_model(MixtureRule rule);
std::shared_ptr<const Model> blume_capel_model(MixtureRule rule);

}  // namespace fixscale
