#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/chain.hpp"
#include "fixscale/engine/manifest.hpp"
#include "fixscale/engine/query.hpp"

namespace fixscale {

class Team;

inline constexpr std::size_t kMaxPoints = 100'000;

/// What is left out is taken from the study, or else has a default.
struct RunOptions {
  std::filesystem::path study;
  std::optional<std::string> model;
  std::optional<int> dim;
  std::optional<std::string> update;
  std::map<std::string, double> parameters;
  std::vector<int> sizes;
  std::vector<double> betas;
  bool find_beta = false;  ///< Locates the critical point, unless the series has a beta already.
  Settings settings;
  Goal goal;
  std::optional<double> seconds;
  std::optional<std::uint64_t> seed;
  std::uint64_t shard = 0;
  std::optional<std::size_t> threads;
  std::optional<double> memory_bytes;
  double checkpoint_seconds = 60;
  std::string command;        ///< For the record.
  std::string vector_target;  ///< For the record.
};

struct Progress {
  double elapsed = 0;
  double fraction = 0;
  std::optional<double> seconds_left;
  std::size_t points = 0;
  std::size_t points_done = 0;
  std::optional<std::uint64_t> rows;  ///< Of a table that is being read.
  std::vector<PointResults> shown;    ///< All points, or in a sweep the latest few.
};

/// Is called by one thread at a time.
class Observer {
 public:
  virtual ~Observer() = default;

  /// Seconds between calls of `progress`; empty for none.
  [[nodiscard]] virtual std::optional<double> interval() const = 0;
  virtual void progress(const Progress& progress) = 0;
  virtual void notice(const std::string& message) = 0;
};

enum class Outcome : std::uint8_t {
  finished,
  out_of_time,
  interrupted,
  unstarted,  ///< Stopped during the search for beta; nothing is stored.
};

/// Creates, resumes or extends a shard. Setting `stop` makes it checkpoint and return. Throws
/// InputError before anything is changed, and StoreError if files fail.
Outcome run_study(const Models& models, RunOptions options, Observer& observer,
                  const std::atomic<bool>& stop, Team* team = nullptr);

/// The CPUs that this process may use.
std::size_t available_cpus();

const char* version();

}  // namespace fixscale
