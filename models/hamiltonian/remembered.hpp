#pragma once

#include <map>
#include <mutex>
#include <string>

namespace fixscale {

/// The last few results of something costly that every plan of every point asks for.
template <class Value>
class Remembered {
 public:
  template <class Make>
  Value get(const std::string& key, const Make& make) {
    constexpr std::size_t kMostRemembered = 64;
    const std::scoped_lock lock(mutex_);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    if (known_.size() == kMostRemembered) known_.clear();
    return known_.emplace(key, make()).first->second;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, Value> known_;
};

}  // namespace fixscale
