#include "system/lock.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <map>
#include <random>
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

/// Tells a live run from a process that is about to step back, or that was killed on another node.
class RunWatch {
 public:
  bool shows_life(const Claimant& claim) {
    if (!claim.lasting) return false;
    auto& [renewed, sightings] = seen_.try_emplace(claim.file, claim.renewed, 0).first->second;
    return renewed != claim.renewed || (claim.local && ++sightings == kSightings);
  }

 private:
  static constexpr int kSightings = 8;
  std::map<std::filesystem::path, std::pair<std::filesystem::file_time_type, int>> seen_;
};

}  // namespace

ShardLock::ShardLock(const Shard& shard, Use use) : shard_(shard) {
  std::error_code error;
  std::filesystem::create_directories(shard.study, error);
  if (error) {
    throw InputError(fmt::format("cannot create {}: {}", shard.study.string(), error.message()));
  }
  RunWatch watch;
  std::random_device random;
  for (unsigned longest_pause = 2;; longest_pause = std::min(2 * longest_pause, 500U)) {
    std::vector<Claimant> rivals = live_claims(claims_folder(shard));
    if (rivals.empty()) rivals = claim_.emplace(claims_folder(shard), use == Use::run).rivals();
    if (rivals.empty()) break;
    claim_.reset();
    for (const Claimant& rival : rivals) {
      if (watch.shows_life(rival)) refuse(shard);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1 + random() % longest_pause));
  }
  const int file = file_.emplace(shard.lock_file(), O_RDWR | O_CREAT).id();
  if (file < 0) fail_to("open", shard.lock_file());
  struct flock range = whole_file();
  if (::fcntl(file, shard.is_imported() ? F_OFD_SETLKW : F_OFD_SETLK, &range) != 0 &&
      (errno == EAGAIN || errno == EACCES)) {
    refuse(shard);
  }
}

void ShardLock::confirm() const {
  if (claim_ && claim_->stands()) return;
  throw StoreError(
      fmt::format("another process has taken over shard {} of {}, since this one gave no sign of "
                  "life for {} s; repeat this command",
                  shard_.name(), shard_.study.string(), Claim::kLapse.count()));
}

bool ShardLock::is_claimed_by_a_run(const Shard& shard) {
  return std::ranges::any_of(live_claims(claims_folder(shard)), &Claimant::lasting);
}

bool ShardLock::is_run(const Shard& shard) {
  if (is_claimed_by_a_run(shard)) return true;
  const Descriptor file(shard.lock_file(), O_RDONLY);
  struct flock range = whole_file();
  return file.id() >= 0 && ::fcntl(file.id(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

}  // namespace fixscale
