#pragma once

#include <memory>
#include <ostream>
#include <sstream>

namespace fixscale {

/// Writes to a file descriptor from a thread of its own, so that a reader who has stopped reading
/// cannot hold up a run. What is flushed meanwhile waits in memory, up to a limit.
class PatientStream : public std::ostream {
 public:
  explicit PatientStream(int descriptor);
  PatientStream(const PatientStream&) = delete;
  PatientStream& operator=(const PatientStream&) = delete;
  /// Waits for as long as the reader goes on reading.
  ~PatientStream() override;

 private:
  class Backlog;
  class Buffer : public std::stringbuf {
   public:
    std::shared_ptr<Backlog> backlog;

   private:
    int sync() override;
  };

  Buffer buffer_;
};

}  // namespace fixscale
