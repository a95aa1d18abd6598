#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"

namespace fixscale {

/// One rank's share of its machine.
struct Member {
  std::size_t cpus = 1;
  double memory_bytes = 0;
};

struct Message {
  std::size_t peer = 0;  ///< The rank that it goes to, or comes from.
  std::string bytes;
};

/// The ranks of one launch. Rank 0 leads: it alone reads the options, plans and reports.
class Team {
 public:
  virtual ~Team() = default;

  [[nodiscard]] virtual std::size_t rank() const = 0;
  [[nodiscard]] virtual const std::vector<Member>& members() const = 0;
  /// Returns at once. Messages between two ranks keep their order.
  virtual void send(Message message) = 0;
  /// Waits for up to `seconds`.
  virtual std::optional<Message> receive(double seconds) = 0;
  /// Sets the stop flag of every rank.
  virtual void stop_all() = 0;
  /// Whether the leader has no more to send.
  [[nodiscard]] virtual bool is_dismissed() const = 0;
};

/// Null unless a launcher has started several ranks. Once `stop` is set on one, it gets set on all.
/// Throws InputError if the ranks cannot work together, as in a build without MPI.
std::unique_ptr<Team> join_team(std::atomic<bool>& stop);

/// The work of every rank but the leader, until it is dismissed. Failures go to the leader.
void follow(const Models& models, Team& team, const std::atomic<bool>& stop);

/// Makes the running chains of this process checkpoint at once, and go on. A signal handler may
/// call it.
void request_checkpoints();

}  // namespace fixscale
