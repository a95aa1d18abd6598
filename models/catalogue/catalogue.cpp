#include "catalogue/catalogue.hpp"

#include "fixscale/models.hpp"

namespace fixscale {

Models built_in_models() {
#define FIXSCALE_MAKE(name) name##_model(),
  return {FIXSCALE_CATALOGUE(FIXSCALE_MAKE)};
#undef FIXSCALE_MAKE
}

}  // namespace fixscale
