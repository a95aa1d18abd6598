// Preloaded into the command, this makes the study's files unreliable. FAULTS lists what may
// happen to an operation on one: e for an error, s for a stall, k for SIGKILL and t for SIGTERM.
// One in FAULT_EVERY is hit, as FAULT_SEED decides; FAULT_FILES is a part of their paths.

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>
#include <string_view>

extern "C" ssize_t faulty_read(int file, void* bytes, std::size_t count) __asm__("read");
extern "C" ssize_t faulty_write(int file, const void* bytes, std::size_t count) __asm__("write");
extern "C" int faulty_rename(const char* from, const char* to) __asm__("rename");

namespace {

std::uint64_t setting(const char* name) { return std::strtoull(std::getenv(name), nullptr, 10); }

bool fails(std::string_view path, int error) {
  static std::atomic<std::uint64_t> operations = 0;
  if (path.find(std::getenv("FAULT_FILES")) == std::string_view::npos) return false;
  std::mt19937_64 random(setting("FAULT_SEED") << 32 | operations++);
  if (random() % setting("FAULT_EVERY") != 0) return false;
  const std::string_view kinds = std::getenv("FAULTS");
  const char kind = kinds[random() % kinds.size()];
  if (kind == 's') ::usleep(500'000);
  if (kind == 'k' || kind == 't') ::kill(::getpid(), kind == 'k' ? SIGKILL : SIGTERM);
  errno = error;
  return kind == 'e';
}

bool fails(int file, int error) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(file);
  return ::readlink(link.c_str(), path.data(), path.size() - 1) > 0 && fails(path.data(), error);
}

template <class Function>
Function* original(Function* /*like*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

ssize_t faulty_read(int file, void* bytes, std::size_t count) {
  return fails(file, EIO) ? -1 : original(faulty_read, "read")(file, bytes, count);
}

ssize_t faulty_write(int file, const void* bytes, std::size_t count) {
  return fails(file, ENOSPC) ? -1 : original(faulty_write, "write")(file, bytes, count);
}

int faulty_rename(const char* from, const char* to) {
  return fails(to, EIO) ? -1 : original(faulty_rename, "rename")(from, to);
}
