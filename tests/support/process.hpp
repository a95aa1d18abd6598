#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "support/command.hpp"

namespace fixscale::test {

/// The fixscale command as a child process. It is killed with the object.
class Process {
 public:
  /// `shell_prefix` is run by the shell that then becomes the command, as in "ulimit -f 9;".
  explicit Process(const std::vector<std::string>& words, const std::string& shell_prefix = "");
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void send(int signal) const;
  [[nodiscard]] std::string error_so_far() const { return read_file(output_ / "err"); }
  /// The code is 128 + the signal if one ended the process.
  Reply wait();

 private:
  void reap();

  Scratch output_;
  pid_t id_ = 0;
  int code_ = -1;
};

/// Throws if `condition` has not come true within a few minutes.
void wait_until(const std::function<bool()>& condition);
/// Over all points of the last whole report of `--progress json`.
long measurements_seen(const std::string& progress);
/// Until every point of the study has checkpointed measurements.
void wait_for_data(const Path& study);

}  // namespace fixscale::test
