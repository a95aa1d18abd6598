#include "mpi/mpi_team.hpp"

#include <mpi.h>
#include <sched.h>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <list>
#include <mutex>
#include <thread>
#include <utility>

#include "system/machine.hpp"

// One thread makes every MPI call and otherwise sleeps. So no chain waits for another rank, and no
// core spins in a blocking call.

namespace fixscale {
namespace {

using namespace std::chrono_literals;

enum Tag : std::uint8_t { kData, kStop, kFarewell };
constexpr double kFarewellSeconds = 30;

/// Ranks on one node share its memory, and those with the same affinity mask share its CPUs.
Member own_share() {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int count = 0;
  MPI_Comm_size(node, &count);
  cpu_set_t own{};
  ::sched_getaffinity(0, sizeof own, &own);
  std::vector<cpu_set_t> masks(static_cast<std::size_t>(count));
  MPI_Allgather(&own, sizeof own, MPI_BYTE, masks.data(), sizeof own, MPI_BYTE, node);
  MPI_Comm_free(&node);
  const auto sharers =
      std::ranges::count_if(masks, [&](const cpu_set_t& mask) { return CPU_EQUAL(&mask, &own); });
  const auto share = static_cast<std::size_t>(CPU_COUNT(&own) / sharers);
  return {std::clamp<std::size_t>(share, 1, available_cpus()), available_memory() / count};
}

class MpiTeam : public Team {
 public:
  explicit MpiTeam(std::atomic<bool>& stop) : stop_(stop) {
    std::future<void> ready = started_.get_future();
    thread_ = std::thread([this] { serve(); });
    ready.wait();
  }
  MpiTeam(const MpiTeam&) = delete;
  MpiTeam& operator=(const MpiTeam&) = delete;
  ~MpiTeam() override {
    leaving_ = true;
    thread_.join();
  }

  [[nodiscard]] std::size_t rank() const override { return rank_; }
  [[nodiscard]] const std::vector<Member>& members() const override { return members_; }
  void send(Message message) override {
    const std::lock_guard lock(mutex_);
    outbox_.push_back(std::move(message));
  }
  std::optional<Message> receive(double seconds) override {
    std::unique_lock lock(mutex_);
    if (seconds > 0)
      arrived_.wait_for(lock, std::chrono::duration<double>(seconds),
                        [&] { return !inbox_.empty(); });
    if (inbox_.empty()) return std::nullopt;
    Message message = std::move(inbox_.front());
    inbox_.pop_front();
    return message;
  }
  void stop_all() override { stop_ = true; }
  [[nodiscard]] bool is_dismissed() const override { return farewells_ > 0; }

 private:
  struct Transfer {
    Message message;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void serve() {
    introduce();
    const std::size_t peers = rank_ == 0 ? members_.size() - 1 : 1;
    bool stop_told = false;
    double left = 0;
    while (left == 0 || farewells_ < peers || !sending_.empty()) {
      const bool leaving = leaving_;
      post_outbox();
      if (left == 0 && stop_ && !std::exchange(stop_told, true)) tell_peers(kStop);
      if (left == 0 && leaving) {
        tell_peers(kFarewell);
        left = steady_time();
      }
      collect();
      sending_.remove_if([](Transfer& transfer) {
        int done = 0;
        MPI_Test(&transfer.request, &done, MPI_STATUS_IGNORE);
        return done != 0;
      });
      if (left > 0 && steady_time() - left > kFarewellSeconds) MPI_Abort(MPI_COMM_WORLD, 1);
      std::this_thread::sleep_for(sending_.empty() ? 10ms : 200us);
    }
    MPI_Finalize();
  }

  void introduce() {
    int provided = 0;
    int number = 0;
    int size = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &number);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    rank_ = static_cast<std::size_t>(number);
    members_.resize(static_cast<std::size_t>(size));
    const Member own = own_share();
    MPI_Allgather(&own, sizeof own, MPI_BYTE, members_.data(), sizeof own, MPI_BYTE,
                  MPI_COMM_WORLD);
    started_.set_value();
  }

  void post(Message message, Tag tag) {
    Transfer& transfer = sending_.emplace_back(Transfer{std::move(message)});
    const auto& [peer, bytes] = transfer.message;
    MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, static_cast<int>(peer), tag,
              MPI_COMM_WORLD, &transfer.request);
  }

  void post_outbox() {
    std::unique_lock lock(mutex_);
    std::deque<Message> messages = std::exchange(outbox_, {});
    lock.unlock();
    for (Message& message : messages) post(std::move(message), kData);
  }

  /// The leader's peers are all others, and theirs is the leader.
  void tell_peers(Tag tag) {
    for (std::size_t peer = 0; peer < members_.size(); ++peer) {
      if ((peer == 0) != (rank_ == 0)) post({peer, {}}, tag);
    }
  }

  void collect() {
    while (true) {
      int found = 0;
      MPI_Status status;
      // A probe may only start the work that lets the next one succeed.
      for (int tries = 0; tries < 2 && found == 0; ++tries)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
      if (found == 0) return;
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      Message message{static_cast<std::size_t>(status.MPI_SOURCE),
                      std::string(static_cast<std::size_t>(size), '\0')};
      MPI_Recv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (status.MPI_TAG == kStop) stop_ = true;
      if (status.MPI_TAG == kFarewell) ++farewells_;
      if (status.MPI_TAG != kData) continue;
      const std::lock_guard lock(mutex_);
      inbox_.push_back(std::move(message));
      arrived_.notify_one();
    }
  }

  std::atomic<bool>& stop_;
  std::size_t rank_ = 0;
  std::vector<Member> members_;
  std::promise<void> started_;
  std::atomic<bool> leaving_ = false;
  std::atomic<std::size_t> farewells_ = 0;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<Message> inbox_;
  std::deque<Message> outbox_;
  std::list<Transfer> sending_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Team> start_mpi(std::atomic<bool>& stop) { return std::make_unique<MpiTeam>(stop); }

}  // namespace fixscale
