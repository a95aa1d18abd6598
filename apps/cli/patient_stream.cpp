#include "cli/patient_stream.hpp"

#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

namespace fixscale {

class PatientStream::Backlog {
 public:
  explicit Backlog(int descriptor) : descriptor_(descriptor) {}

  /// While the reader keeps up, the text is written on return, so that two streams keep their
  /// order.
  void add(const std::string& text) {
    std::unique_lock lock(mutex_);
    const bool stalled = !waiting_.empty();
    if (stalled && waiting_.size() + text.size() > kMostBytes) {
      if (!std::exchange(overflowed_, true))
        waiting_ += "fixscale: some output is left out here, since nothing read it\n";
      return;
    }
    overflowed_ = false;
    waiting_ += text;
    changed_.notify_all();
    if (!stalled) changed_.wait_for(lock, kBriefWait, [this] { return waiting_.empty(); });
  }

  void close() {
    std::unique_lock lock(mutex_);
    closed_ = true;
    changed_.notify_all();
    for (std::size_t left = waiting_.size(); left > 0; left = waiting_.size()) {
      if (!changed_.wait_for(lock, kLastWait, [&] { return waiting_.size() < left; })) return;
    }
  }

  /// What cannot be written is dropped, as when the reader has gone.
  void write_until_closed() {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [this] { return closed_ || !waiting_.empty(); });
      if (waiting_.empty()) return;
      const std::string piece = waiting_.substr(0, kPieceBytes);
      lock.unlock();
      const ssize_t count = TEMP_FAILURE_RETRY(::write(descriptor_, piece.data(), piece.size()));
      lock.lock();
      waiting_.erase(0, count > 0 ? static_cast<std::size_t>(count) : piece.size());
      changed_.notify_all();
    }
  }

 private:
  static constexpr std::size_t kMostBytes = 1 << 20;
  static constexpr std::size_t kPieceBytes = 1 << 14;
  static constexpr std::chrono::milliseconds kBriefWait{200};
  static constexpr std::chrono::seconds kLastWait{1};

  int descriptor_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::string waiting_;
  bool overflowed_ = false;
  bool closed_ = false;
};

int PatientStream::Buffer::sync() {
  backlog->add(str());
  str("");
  return 0;
}

// The thread may be stuck in a write when the stream ends, so it shares the backlog.
PatientStream::PatientStream(int descriptor) : std::ostream(nullptr) {
  buffer_.backlog = std::make_shared<Backlog>(descriptor);
  rdbuf(&buffer_);
  std::thread([backlog = buffer_.backlog] { backlog->write_until_closed(); }).detach();
}

PatientStream::~PatientStream() {
  flush();
  buffer_.backlog->close();
}

}  // namespace fixscale
