#include "built_in.hpp"

#include "fixscale/models/models.hpp"

namespace fixscale {

Models built_in_models() {
  return {ising_model(), blume_capel_model(), diluted_model(), random_bond_model()};
}

}  // namespace fixscale
