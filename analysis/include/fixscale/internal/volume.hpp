#pragma once

#include <string>

namespace fixscale {

/// The value of a formula of L and dim, such as a number of sites. Throws InputError.
double volume_of(const std::string& formula, int dim, int size);

}  // namespace fixscale
