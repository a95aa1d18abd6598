#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <thread>
#include <vector>

// Mutual exclusion from files alone, for file systems whose locks fail or reach only one node.
//
// A process creates a file of its own in a folder, and then lists the folder. Of two that do so at
// once, at least one sees the other and steps back. No name is used twice, so anyone may remove a
// dead process's file without a race.

namespace fixscale {

/// A claim whose process is not known to have ended.
struct Claimant {
  std::filesystem::path file;
  bool lasting = false;  ///< It is a run's, and not worth waiting for.
  bool local = false;    ///< Of this machine, and so known to be alive.
  std::filesystem::file_time_type renewed;

  /// Whether it is another machine's, and its time is far from this one's. Either clock may be
  /// wrong.
  [[nodiscard]] bool seems_lapsed() const;
};

class Claim {
 public:
  static constexpr std::chrono::seconds kRenewal{3};
  /// Another machine's claim lapses when it has not been renewed for so long.
  static constexpr std::chrono::seconds kLapse{90};

  /// Creates the file, and renews it until the object ends. Throws StoreError.
  Claim(const std::filesystem::path& folder, bool lasting);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  /// The other claims. Those of ended processes are removed.
  [[nodiscard]] std::vector<Claimant> rivals() const;
  /// False if another process has taken this one for dead, as after a long suspension.
  [[nodiscard]] bool stands() const;

 private:
  std::filesystem::path file_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool ended_ = false;
  std::thread renewer_;
};

/// Only reads. `dead`, if given, gets the files of the claims that have ended.
std::vector<Claimant> read_claims(const std::filesystem::path& folder,
                                  std::vector<std::filesystem::path>* dead = nullptr);

}  // namespace fixscale
