#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/analysis/request.hpp"
#include "fixscale/chain.hpp"
#include "fixscale/study/options.hpp"
#include "fixscale/study/results.hpp"
#include "store/content/fingerprint.hpp"
#include "store/content/system.hpp"

namespace fixscale {

/// When a point is done: when all parts are met. With none, time is the goal.
struct Goal {
  std::uint64_t measurements = 0;
  Named<double> precision = {};  ///< Relative errors.
  std::uint64_t samples = 0;     ///< Of disorder.
  Named<double> exponents = {};  ///< Total errors of nu and eta, or of T_c.
  /// If the study plans itself: the name of the series that the user asked for. The points with
  /// this goal then share the time as the fit needs it.
  std::string plan = {};
  bool own_sizes = false;  ///< The plan may add points.
  bool scan = false;       ///< The plan is for T_c of each of its series, and not for exponents.
  bool known_exponents = false;  ///< Its fits hold them.

  [[nodiscard]] bool has_precision() const { return !precision.empty() || !exponents.empty(); }
  [[nodiscard]] bool is_time() const {
    return measurements == 0 && samples == 0 && !has_precision();
  }
  bool operator==(const Goal&) const = default;
};

struct SeriesEntry {
  Series series;
  Schema schema;                      ///< Names the results of points that have no data yet.
  Settings settings;                  ///< The last ones given; new points inherit them.
  std::string layout = kFirstLayout;  ///< That of the model which gave the schema.
  bool has_no_crossing = false;  ///< The search of a scan has failed, and left it without points.

  bool operator==(const SeriesEntry&) const = default;
};

/// The chains of the kth ladder of a size are numbered from k times this.
inline constexpr std::uint64_t kChainsPerLadder = 1'000'000;
inline constexpr std::size_t kMaxRungs = 256;

/// Points of one size that share their chains.
struct LadderEntry {
  std::uint64_t first_chain = kChainsPerLadder;
  std::vector<double> given;       ///< The beta of the points, rising.
  std::vector<double> rungs = {};  ///< With those that are filled in; empty until they are chosen.

  bool operator==(const LadderEntry&) const = default;
};
/// A study with more points is a sweep.
inline constexpr std::size_t kSweepPoints = 64;

/// Kept small, since a sweep has thousands.
struct PointEntry {
  std::uint32_t series = 0;
  std::uint32_t goal = 0;
  int size = 0;
  std::uint32_t chains = 0;
  std::uint32_t replicas = 0;  ///< Per chain.
  std::uint32_t blocks = 0;
  std::uint32_t ladder = 0;  ///< Counted from 1; 0 for none.
  bool precise = false;      ///< The goal's precision was reached.
  float share = 0;           ///< Of the CPU time, under a plan.
  /// The chains that have had a checkpoint. With fewer files, some are lost.
  std::uint32_t stored_chains = 0;
  /// Its CPU seconds when a goal of time began that is not reached yet; else negative.
  float seconds_before = -1;
  double beta = 0;
  Cadence cadence = {};
  std::uint64_t quota = 0;     ///< Measurements before the goal is looked at again.
  std::uint64_t forecast = 0;  ///< Measurements that the goal is expected to take.
  /// Chains with lower numbers are retired: their data count, but their states cannot be loaded.
  std::uint32_t first_chain = 0;
  std::uint64_t retired = 0;  ///< Their measurements.

  [[nodiscard]] bool awaits_beta() const { return beta == kAwaitedBeta; }
  /// The measurements that one step of every chain gives. With disorder a step is a whole batch of
  /// samples.
  [[nodiscard]] std::uint64_t per_step() const {
    return std::uint64_t{chains} * replicas * std::max<std::uint64_t>(cadence.sample_length, 1);
  }
  /// A chain has given first results after this many steps.
  [[nodiscard]] std::uint64_t first_steps() const {
    return (cadence.sample_length > 0 ? 1 : 16) + 128 / replicas;
  }
  [[nodiscard]] std::uint64_t quota_in_steps() const {
    return (quota - std::min(retired, quota) + per_step() - 1) / per_step();
  }
  /// The steps that the chains have made, if the point has so many measurements.
  [[nodiscard]] std::uint64_t steps_of(std::uint64_t measurements) const {
    return (measurements - std::min(retired, measurements)) / per_step();
  }
  [[nodiscard]] bool has_quota(std::uint64_t measurements) const {
    return steps_of(measurements) >= quota_in_steps();
  }
  bool operator==(const PointEntry&) const = default;
};

/// What a shard is to do, and how far the last call got. The data are in the chains' files.
struct Manifest {
  static constexpr std::size_t kMaxCalls = 100;
  enum class State : std::uint8_t { running, stopped, finished };

  std::uint64_t seed = 0;
  std::uint64_t shard = 0;
  std::vector<SeriesEntry> series;
  std::vector<Goal> goals;
  std::vector<PointEntry> points;
  std::vector<LadderEntry> ladders;
  std::vector<Call> calls;  ///< The first and the latest ones.
  State state = State::running;
  std::uint64_t workers = 1;  ///< Threads of the last call, over all ranks.
  double seconds_left = 0;    ///< Of the time that is the goal of some points.
  double deadline = 0;        ///< When the last call has to end, as Unix time; 0 for never.
  double cpu_forecast =
      0;  ///< The seconds that a precision of the exponents still takes; 0 if unknown.
  /// Of the imported shard: its chains. Without the list, all that have a file count.
  std::optional<std::vector<ImportEntry>> imports;

  [[nodiscard]] Point point(const PointEntry& entry) const {
    return {series[entry.series].series, entry.size, entry.beta};
  }
  [[nodiscard]] System system(const PointEntry& entry) const {
    return {series[entry.series].series, series[entry.series].schema};
  }
  /// Null if the point has none.
  [[nodiscard]] const LadderEntry* ladder(const PointEntry& entry) const {
    return entry.ladder > 0 ? &ladders[entry.ladder - 1] : nullptr;
  }
  /// The points that share their chains with this one, itself included, in rising order of beta.
  [[nodiscard]] std::vector<std::uint32_t> sharing_chains(std::uint32_t point) const;
  /// Notes that a call of this program begins now.
  void add_call(const std::string& command, const std::string& hardware);
  /// Keeps the points and goals, for another shard.
  void forget_progress();
  /// Takes the ladders of such points out too. The other points and ladders move up.
  void remove_points(const std::function<bool(const PointEntry&)>& is_unwanted);
  void remove_empty_series();
  /// The index of the goal, which takes the place of one that no point has, or is added.
  std::uint32_t index_of(const Goal& goal);
  bool operator==(const Manifest&) const = default;
};

void write_manifest(const std::filesystem::path& file, const Manifest& manifest);
/// Reads like `read_chain`.
std::optional<Manifest> read_manifest(const std::filesystem::path& file,
                                      std::vector<std::string>& warnings);

}  // namespace fixscale
