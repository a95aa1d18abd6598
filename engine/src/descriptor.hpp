#pragma once

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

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

}  // namespace fixscale
