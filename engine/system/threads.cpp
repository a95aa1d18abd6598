#include "system/threads.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

/// oneTBB ends the process if it cannot start a thread, so they are tried first.
void try_threads(std::size_t threads) {
  std::mutex gate;
  std::vector<std::jthread> started;
  const std::scoped_lock closed(gate);
  try {
    while (started.size() + 1 < threads)
      started.emplace_back([&gate] { const std::scoped_lock pass(gate); });
  } catch (const std::system_error&) {
    throw InputError(fmt::format(
        "--threads: the system refuses more than {} of the {} threads; lower --threads, or raise "
        "the limits on memory and processes (ulimit)",
        started.size() + 1, threads));
  }
}

/// oneTBB obeys the smallest limit in the process, so all calls share one that is their sum.
class ThreadGrant {
 public:
  explicit ThreadGrant(std::size_t threads) : threads_(static_cast<std::ptrdiff_t>(threads)) {
    change(threads_);
  }
  ThreadGrant(const ThreadGrant&) = delete;
  ThreadGrant& operator=(const ThreadGrant&) = delete;
  ~ThreadGrant() { change(-threads_); }

 private:
  static void change(std::ptrdiff_t threads) {
    static std::mutex mutex;
    static std::ptrdiff_t total = 0;
    static std::optional<tbb::global_control> limit;
    const std::scoped_lock lock(mutex);
    total += threads;
    limit.reset();
    if (total > 0)
      limit.emplace(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(total));
  }

  std::ptrdiff_t threads_;
};

}  // namespace

void with_threads(std::size_t threads, const std::function<void()>& work) {
  try_threads(threads);
  const ThreadGrant grant(threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace fixscale
