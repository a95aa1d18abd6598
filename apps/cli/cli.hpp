#pragma once

#include <atomic>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

class Team;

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
  Team* team = nullptr;      ///< The ranks of an MPI launch, which this process leads.
  std::size_t columns = 80;  ///< For the tables on `out`.
};

/// For `err`: wrapped on a terminal, and one line in a log.
std::string message_text(const Context& context, const std::string& message);

/// The one place where errors become messages and exit codes.
int report_errors(const Context& context, const std::function<int()>& work);

/// Runs `fixscale WORDS...`.
int run_command(const std::vector<std::string>& words, const Context& context);

}  // namespace fixscale
