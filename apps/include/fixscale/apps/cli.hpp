#pragma once

#include <atomic>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

enum ExitCode : int { kDone = 0, kFailed = 1, kBadInput = 2, kStopped = 3 };

struct TerminalSize {
  std::size_t columns = 80;
  std::size_t rows = 24;
};

/// Everything that a command takes from its surroundings.
struct Context {
  const Models& models;
  std::ostream& out;
  std::ostream& err;
  const std::atomic<bool>& stop;
  /// Empty unless `err` is a terminal.
  std::optional<TerminalSize> (*terminal)() = [] { return std::optional<TerminalSize>(); };
};

/// Runs `fixscale WORDS...`. The one place where errors become messages and exit codes.
int run_command(const std::vector<std::string>& words, const Context& context);

/// The same for a process: on the standard streams, with signals that stop a run cleanly.
int main_with(const Models& models, int argc, const char* const* argv);

}  // namespace fixscale
