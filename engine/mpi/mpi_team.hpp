#pragma once

#include <atomic>
#include <memory>

#include "fixscale/internal/process.hpp"

namespace fixscale {

/// Initialises MPI, and finalises it with the team. Only a build with MPI has it.
std::unique_ptr<Team> start_mpi(std::atomic<bool>& stop);

}  // namespace fixscale
