#pragma once

#include "fixscale/chain.hpp"

namespace fixscale {

/// The whole `fixscale` command for the given models, of which the first is the default. Call it
/// from `main`, and return its exit code. It handles signals and, under a launcher, MPI.
int main_with(const Models& models, int argc, const char* const* argv);

}  // namespace fixscale
