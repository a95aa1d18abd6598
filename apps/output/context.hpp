#pragma once

#include <atomic>
#include <iosfwd>
#include <optional>
#include <string>

#include "fixscale/chain.hpp"

namespace fixscale {

class Team;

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
  /// Whether Ctrl-C has set `stop`. Other signals may leave no time to show results.
  bool (*stopped_by_hand)() = [] { return false; };
};

/// For `err`: wrapped on a terminal, and one line in a log.
std::string message_text(const Context& context, const std::string& message);

}  // namespace fixscale
