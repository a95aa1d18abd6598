#include <fmt/format.h>
#include <unistd.h>
#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include <cstdlib>
#include <filesystem>
#include <string_view>

#include "fixscale/errors.hpp"
#include "mpi/mpi_team.hpp"

namespace fixscale {
namespace {

long number_in_environment(const char* name) {
  const char* const text = std::getenv(name);
  return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
}

/// Whether this process was started from the shell of `srun --pty bash`. That shell is the task,
/// and all it starts inherits the step's variables. The tasks of a further srun read from no
/// terminal.
bool is_in_interactive_step() {
  const long task = number_in_environment("SLURM_TASK_PID");
  if (std::getenv("SLURM_PTY_PORT") == nullptr || task == ::getpid()) return false;
  std::error_code unknown;
  const std::string input =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/0", task), unknown);
  return unknown || input.starts_with("/dev/pts/");
}

/// Slurm comes last, since mpirun within a job starts its helpers as a step of their own. 0 if
/// no launcher tells.
long launched_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (const long count = number_in_environment(name)) return count;
  }
  // Both Slurm and MPICH's launcher set PMI_SIZE, but only the latter MPI_LOCALNRANKS.
  if (is_in_interactive_step() && std::getenv("MPI_LOCALNRANKS") == nullptr) return 1;
  for (const char* name : {"PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const long count = number_in_environment(name)) return count;
  }
  return 0;
}

/// Some launchers tell each process its rank and no more. Empty without one.
std::optional<long> launched_rank() {
  for (const char* name : {"PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE", "PMI_RANK", "PMI_ID"}) {
    if (std::getenv(name) != nullptr) return number_in_environment(name);
  }
  return std::nullopt;
}

}  // namespace

std::unique_ptr<Team> join_team([[maybe_unused]] std::atomic<bool>& stop) {
  const char* const variable = std::getenv("FIXSCALE_MPI");
  const std::string_view choice = variable != nullptr ? variable : "";
  const long ranks = launched_ranks();
  const std::optional<long> rank = ranks == 0 ? launched_rank() : std::nullopt;
  const bool several = ranks > 1 || rank > 0;
  if (choice == "off" || !(several || rank || choice == "on")) return nullptr;
#ifdef FIXSCALE_WITH_MPI
  std::unique_ptr<Team> team = start_mpi(stop);
  if (team->members().size() > 1) return team;
  const char* const fault =
      "its MPI library sees only one; use that library's mpirun, or srun --mpi=pmix";
#else
  const char* const fault = "it was built without MPI; build it with MPI";
#endif
  if (!several) return nullptr;
  throw InputError(
      fmt::format("fixscale was launched as {} ranks, but {}. For independent tasks, set "
                  "FIXSCALE_MPI=off and give each its own --shard",
                  ranks > 1 ? std::to_string(ranks) : "several", fault));
}

}  // namespace fixscale
