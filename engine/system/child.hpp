#pragma once

#include <sys/types.h>
#include <functional>
#include <optional>
#include <string>

namespace fixscale {

/// A copy of this process that answers questions, so that a crash there does no harm here.
class Child {
 public:
  /// `answer` runs in the child alone, which has no other thread. Throws StoreError.
  explicit Child(const std::function<std::string(const std::string&)>& answer);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  /// Empty if the child has died, or stays silent for that long.
  [[nodiscard]] std::optional<std::string> ask(const std::string& question, int seconds) const;

 private:
  int socket_;
  pid_t id_;
};

}  // namespace fixscale
