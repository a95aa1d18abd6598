#pragma once

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "fixscale/errors.hpp"

namespace fixscale {

/// Throws a StoreError that explains errno.
[[noreturn]] inline void fail_to(const char* action, const std::filesystem::path& path) {
  throw StoreError(fmt::format("cannot {} {}: {}", action, path.string(),
                               std::generic_category().message(errno)));
}

/// An open file, unless `id()` is negative.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags)
      : id_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (id_ >= 0) ::close(id_);
  }

  [[nodiscard]] int id() const { return id_; }

 private:
  int id_;
};

/// None if the folder is missing.
inline std::vector<std::string> names_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error);
       !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    names.push_back(entry->path().filename().string());
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    throw StoreError(fmt::format("cannot list {}: {}", folder.string(), error.message()));
  }
  return names;
}

}  // namespace fixscale
