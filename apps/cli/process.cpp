#include <fcntl.h>
#include <malloc.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <dlfcn.h>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <string_view>

#include "cli/cli.hpp"
#include "cli/patient_stream.hpp"
#include "commands/commands.hpp"
#include "fixscale/internal/process.hpp"
#include "fixscale/main.hpp"
#include "fixscale/study.hpp"

namespace fixscale {
namespace {

std::atomic<bool> stop_requested = false;
std::atomic<bool> ctrl_c_pressed = false;

void request_stop(int signal) {
  ctrl_c_pressed = signal == SIGINT;
  stop_requested = true;
}

/// A file opened later must not inherit a closed stream's number, or messages would land in it.
/// The stand-ins are read-only, so that writing to them still fails.
void occupy_standard_streams() {
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

/// UCX, which some MPI libraries load, takes SIGHUP for its debugging before `main` begins.
bool ignores_hang_ups() {
  struct sigaction present{};
  ::sigaction(SIGHUP, nullptr, &present);
  void* const restore = ::dlsym(RTLD_DEFAULT, "ucs_debug_disable_signal");
  if (restore != nullptr && present.sa_handler != SIG_DFL && present.sa_handler != SIG_IGN) {
    reinterpret_cast<void (*)(int)>(restore)(SIGHUP);
    ::sigaction(SIGHUP, nullptr, &present);
  }
  return present.sa_handler == SIG_IGN;
}

void catch_signals() {
  struct sigaction action{};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU})
    ::sigaction(signal, &action, nullptr);
  // Under nohup a hang-up is to be outlived.
  if (!ignores_hang_ups()) ::sigaction(SIGHUP, &action, nullptr);
  // Open MPI and Slurm send SIGCONT before SIGTERM, and Open MPI leaves only a second after each.
  action.sa_handler = [](int /*signal*/) { request_checkpoints(); };
  ::sigaction(SIGCONT, &action, nullptr);
  // A reader that has gone, or a file size limit, then shows as a failed write.
  action.sa_handler = SIG_IGN;
  for (const int signal : {SIGPIPE, SIGXFSZ}) ::sigaction(signal, &action, nullptr);
}

// The analysis makes and drops many arrays of some 100 kB. By default each would go back to the
// kernel, and each thread that ever evaluates would keep a heap of its own for them. A run
// evaluates too seldom to need more than one.
void tune_allocator([[maybe_unused]] bool for_run) {
#ifdef __GLIBC__
  ::mallopt(M_MMAP_THRESHOLD, 2 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 16 << 20);
  ::mallopt(M_ARENA_MAX, for_run ? 1 : 4);
#endif
}

std::optional<TerminalSize> terminal_at(int stream) {
  const char* const kind = std::getenv("TERM");
  if (::isatty(stream) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) {
    return std::nullopt;
  }
  winsize size{};
  if (::ioctl(stream, TIOCGWINSZ, &size) != 0 || size.ws_col < 2 || size.ws_row < 2) {
    return TerminalSize{};
  }
  return TerminalSize{size.ws_col, size.ws_row};
}

}  // namespace

int main_with(const Models& models, int argc, const char* const* argv) {
  occupy_standard_streams();
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::string command = words.empty() ? "" : words[0];
  tune_allocator(command == "run");
  // The other commands hold nothing to save, so a signal may simply end them.
  std::optional<PatientStream> out;
  std::optional<PatientStream> err;
  if (command == "run" || command == "ingest") {
    catch_signals();
    out.emplace(STDOUT_FILENO);
    err.emplace(STDERR_FILENO).setf(std::ios::unitbuf);
  }
  Context context{models, out ? *out : std::cout, err ? *err : std::cerr, stop_requested,
                  [] { return terminal_at(STDERR_FILENO); }};
  context.stopped_by_hand = [] { return ctrl_c_pressed.load(); };
  context.columns =
      std::max(terminal_at(STDOUT_FILENO).value_or(TerminalSize{}).columns, context.columns);
  return report_errors(context, [&] {
    const std::unique_ptr<Team> team = command == "run" ? join_team(stop_requested) : nullptr;
    context.team = team.get();
    if (!team || team->rank() == 0) return run_command(words, context);
    // A launcher passes on any exit code but 0, so that of rank 0 speaks for all.
    follow(models, *team, stop_requested);
    return int{kDone};
  });
}

}  // namespace fixscale
