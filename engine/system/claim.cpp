#include "system/claim.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <string>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdint>
#include <fstream>
#include <memory>
#include <optional>
#include <random>
#include <sstream>

#include "system/descriptor.hpp"

// A claim's name is KIND MACHINE FOLDER PID START NONCE, joined by dashes.

namespace fixscale {
namespace {

namespace fs = std::filesystem;

/// The same for the processes that can look up one another's ids.
std::uint64_t machine_id() {
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  std::error_code ignored;
  id += host.data() + fs::read_symlink("/proc/self/ns/pid", ignored).string();
  return XXH3_64bits(id.data(), id.size());
}

/// Tells a folder from its copies, which are not claimed.
std::uint64_t folder_id(const fs::path& folder) {
  struct stat status{};
  return ::stat(folder.c_str(), &status) == 0 ? status.st_ino : 0;
}

/// Tells a process from a later one with its id: 0 for a zombie, and empty if /proc hides it.
std::optional<std::uint64_t> start_time(pid_t process) {
  std::string line;
  if (!std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), line))
    return std::nullopt;
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string field;
  if (fields >> field && field == "Z") return 0;
  for (int number = 4; number < 22; ++number) fields >> field;
  std::uint64_t start = 0;
  fields >> start;
  return start;
}

std::optional<Claimant> read_claim(const fs::path& file) {
  std::string name = file.filename().string();
  std::ranges::replace(name, '-', ' ');
  std::string kind;
  std::uint64_t machine = 0;
  std::uint64_t folder = 0;
  pid_t process = 0;
  std::uint64_t start = 0;
  if (!(std::istringstream(name) >> kind >> machine >> folder >> process >> start))
    return std::nullopt;
  // Opening makes a network file system refresh what it knows of the file.
  const Descriptor opened(file, O_RDONLY);
  std::error_code gone;
  const Claimant claim{file, kind == "run", machine == machine_id(),
                       fs::last_write_time(file, gone)};
  if (gone) return std::nullopt;
  const bool alive = !claim.local || (folder == folder_id(file.parent_path()) &&
                                      (::kill(process, 0) == 0 || errno != ESRCH) &&
                                      start_time(process).value_or(start) == start);
  return alive ? std::optional(claim) : std::nullopt;
}

/// By this machine's clock. A file server would stamp the file with its own.
void renew(const fs::path& file) {
  std::error_code ignored;
  fs::last_write_time(file, fs::file_time_type::clock::now(), ignored);
}

}  // namespace

bool Claimant::seems_lapsed() const {
  return !local && std::chrono::abs(fs::file_time_type::clock::now() - renewed) >= Claim::kLapse;
}

std::vector<Claimant> read_claims(const fs::path& folder, std::vector<fs::path>* dead) {
  std::vector<Claimant> live;
  for (const std::string& name : names_in(folder)) {
    if (const std::optional<Claimant> claim = read_claim(folder / name)) {
      live.push_back(*claim);
    } else if (dead != nullptr) {
      dead->push_back(folder / name);
    }
  }
  return live;
}

Claim::Claim(const fs::path& folder, bool lasting) {
  if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) fail_to("create", folder);
  file_ = folder / fmt::format("{}-{}-{}-{}-{}-{}", lasting ? "run" : "edit", machine_id(),
                               folder_id(folder), ::getpid(), start_time(::getpid()).value_or(0),
                               std::random_device()());
  if (Descriptor(file_, O_WRONLY | O_CREAT | O_EXCL).id() < 0) fail_to("create", file_);
  renew(file_);
  renewer_ = std::thread([this] {
    std::unique_lock lock(mutex_);
    while (!wake_.wait_for(lock, kRenewal, [this] { return ended_; })) renew(file_);
  });
}

Claim::~Claim() {
  {
    const std::lock_guard lock(mutex_);
    ended_ = true;
  }
  wake_.notify_one();
  renewer_.join();
  ::unlink(file_.c_str());
}

std::vector<Claimant> Claim::rivals() const {
  std::vector<fs::path> dead;
  std::vector<Claimant> live = read_claims(file_.parent_path(), &dead);
  for (const fs::path& file : dead) {
    if (file != file_) ::unlink(file.c_str());
  }
  std::erase_if(live, [&](const Claimant& claim) { return claim.file == file_; });
  return live;
}

bool Claim::stands() const { return Descriptor(file_, O_RDONLY).id() >= 0 || errno != ENOENT; }

}  // namespace fixscale
