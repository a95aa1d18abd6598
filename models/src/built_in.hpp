#pragma once

#include <memory>

#include "fixscale/chain.hpp"

namespace fixscale {

std::shared_ptr<const Model> ising_model();
std::shared_ptr<const Model> blume_capel_model();
std::shared_ptr<const Model> diluted_model();
std::shared_ptr<const Model> random_bond_model();

}  // namespace fixscale
