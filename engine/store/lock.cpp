#include "store/lock.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <map>
#include <random>
#include <utility>
#include <vector>

namespace fixscale {
namespace {

struct flock whole_file() {
  struct flock range{};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  return range;
}

std::filesystem::path claims_folder(const Shard& shard) {
  return shard.lock_file().replace_extension(".claims");
}

[[noreturn]] void refuse(const Shard& shard) {
  throw InputError(
      fmt::format("another process is running shard {} of {}; wait, or give another --shard",
                  shard.number, shard.study.string()));
}

bool has_kernel_lock(const Shard& shard) {
  const Descriptor file(shard.lock_file(), O_RDONLY);
  struct flock range = whole_file();
  return file.id() >= 0 && ::fcntl(file.id(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

/// Tells a live run from a process that is about to step back, or that was killed on another node.
/// No clock but this machine's is trusted: a claim is removed only after it was seen to stay
/// silent.
class ClaimWatch {
 public:
  explicit ClaimWatch(const Shard& shard) : shard_(shard) {}

  /// Throws InputError if it is a live run's.
  void look_at(const Claimant& claim) {
    const auto now = std::chrono::steady_clock::now();
    Seen& seen = seen_.try_emplace(claim.file, Seen{claim.renewed, now}).first->second;
    const bool renewed = std::exchange(seen.renewed, claim.renewed) != claim.renewed;
    if (renewed) seen.since = now;
    if (claim.lasting && (renewed || (claim.local && ++seen.sightings == kSightings)))
      refuse(shard_);
    if (claim.local || now - seen.since < (claim.seems_lapsed() ? kSilence : Claim::kLapse)) return;
    if (!has_kernel_lock(shard_)) {
      if (::unlink(claim.file.c_str()) != 0 && errno != ENOENT) fail_to("remove", claim.file);
    } else if (claim.lasting) {
      refuse(shard_);
    }
  }

 private:
  static constexpr int kSightings = 8;
  static constexpr std::chrono::seconds kSilence = 2 * Claim::kRenewal;

  struct Seen {
    std::filesystem::file_time_type renewed;
    std::chrono::steady_clock::time_point since;
    int sightings = 0;
  };

  const Shard& shard_;
  std::map<std::filesystem::path, Seen> seen_;
};

}  // namespace

ShardLock::ShardLock(const Shard& shard, Use use, const Patience& patience) : shard_(shard) {
  constexpr std::chrono::seconds kSilentWait{1};
  std::error_code error;
  std::filesystem::create_directories(shard.study, error);
  if (error) {
    throw InputError(fmt::format("cannot create {}: {}", shard.study.string(), error.message()));
  }
  ClaimWatch watch(shard);
  std::random_device random;
  const auto start = std::chrono::steady_clock::now();
  bool told = !patience.notice;
  for (unsigned longest_pause = 2;; longest_pause = std::min(2 * longest_pause, 250U)) {
    std::vector<Claimant> rivals = read_claims(claims_folder(shard));
    if (rivals.empty()) rivals = claim_.emplace(claims_folder(shard), use == Use::run).rivals();
    if (rivals.empty() && take_kernel_lock()) return;
    claim_.reset();
    if (rivals.empty() && !shard.is_imported()) refuse(shard);
    for (const Claimant& rival : rivals) watch.look_at(rival);
    if (std::chrono::steady_clock::now() - start > kSilentWait) {
      const std::string wait = fmt::format("waiting for another process's claim on shard {} of {}",
                                           shard.name(), shard.study.string());
      if (!std::exchange(told, true))
        patience.notice(fmt::format("{}; that of a dead process lapses within {} s", wait,
                                    Claim::kLapse.count()));
      if (patience.has_ended && patience.has_ended()) throw GaveUpWaiting("stopped while " + wait);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1 + random() % longest_pause));
  }
}

// A child of fork shares the lock, and would keep it if the file were merely closed.
ShardLock::~ShardLock() {
  struct flock range = whole_file();
  range.l_type = F_UNLCK;
  if (file_) ::fcntl(file_->id(), F_OFD_SETLK, &range);
}

bool ShardLock::take_kernel_lock() {
  const int file = file_.emplace(shard_.lock_file(), O_RDWR | O_CREAT).id();
  if (file < 0) fail_to("open", shard_.lock_file());
  struct flock range = whole_file();
  return ::fcntl(file, F_OFD_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES);
}

void ShardLock::confirm() const {
  if (claim_ && claim_->stands()) return;
  if (std::error_code error; !std::filesystem::exists(shard_.lock_file(), error)) {
    throw StoreError(
        fmt::format("the study {} was moved or deleted during the run; resume it where it is now",
                    shard_.study.string()));
  }
  throw StoreError(
      fmt::format("another process has taken over shard {} of {}, since this one gave no sign of "
                  "life for {} s; repeat this command",
                  shard_.name(), shard_.study.string(), Claim::kLapse.count()));
}

bool ShardLock::is_claimed_by_a_run(const Shard& shard) {
  return std::ranges::any_of(read_claims(claims_folder(shard)), [](const Claimant& claim) {
    return claim.lasting && !claim.seems_lapsed();
  });
}

bool ShardLock::is_run(const Shard& shard) {
  return is_claimed_by_a_run(shard) || has_kernel_lock(shard);
}

}  // namespace fixscale
