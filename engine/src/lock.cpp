#include "lock.hpp"

namespace fixscale {
namespace {

struct flock whole_file() {
  struct flock range{};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  return range;
}

std::filesystem::path prepared_lock_file(const Shard& shard) {
  std::error_code error;
  std::filesystem::create_directories(shard.study, error);
  if (error) {
    throw InputError(fmt::format("cannot create {}: {}", shard.study.string(), error.message()));
  }
  return shard.lock_file();
}

}  // namespace

ShardLock::ShardLock(const Shard& shard) : file_(prepared_lock_file(shard), O_RDWR | O_CREAT) {
  if (file_.id() < 0) fail_to("open", shard.lock_file());
  struct flock range = whole_file();
  if (::fcntl(file_.id(), shard.is_imported() ? F_OFD_SETLKW : F_OFD_SETLK, &range) == 0) return;
  if (errno == EAGAIN || errno == EACCES) {
    throw InputError(
        fmt::format("another process is running shard {} of {}; wait, or give another --shard",
                    shard.number, shard.study.string()));
  }
  enforced_ = false;
}

bool ShardLock::is_held(const Shard& shard) {
  const Descriptor file(shard.lock_file(), O_RDONLY);
  struct flock range = whole_file();
  return file.id() >= 0 && ::fcntl(file.id(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

}  // namespace fixscale
