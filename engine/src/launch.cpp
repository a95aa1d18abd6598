#include <fmt/format.h>

#include <cstdlib>
#include <string_view>

#include "fixscale/errors.hpp"
#include "mpi_team.hpp"

namespace fixscale {
namespace {

/// Slurm comes last, since mpirun within a job starts its helpers as a step of their own.
long launched_ranks() {
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* const count = std::getenv(name)) return std::strtol(count, nullptr, 10);
  }
  return 1;
}

}  // namespace

std::unique_ptr<Team> join_team([[maybe_unused]] std::atomic<bool>& stop) {
  const char* const choice = std::getenv("FIXSCALE_MPI");
  const long ranks = launched_ranks();
  if (ranks <= 1 || (choice != nullptr && std::string_view(choice) == "off")) return nullptr;
#ifdef FIXSCALE_WITH_MPI
  std::unique_ptr<Team> team = start_mpi(stop);
  if (team->members().size() > 1) return team;
  const char* const fault =
      "its MPI library sees only one; use that library's mpirun, or srun --mpi=pmix";
#else
  const char* const fault = "it was built without MPI; build it with MPI";
#endif
  throw InputError(
      fmt::format("fixscale was launched as {} ranks, but {}. For independent tasks, set "
                  "FIXSCALE_MPI=off and give each its own --shard",
                  ranks, fault));
}

}  // namespace fixscale
