#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fixscale/engine/study.hpp"

namespace fixscale {

enum class RunState : std::uint8_t { finished, stopped, died, running };

const char* name_of(RunState state);

/// As of the last checkpoints, summed over shards.
struct PointStatus {
  std::size_t series = 0;  ///< Indexes `Study::series`.
  int size = 0;
  double beta = 0;
  std::uint64_t measurements = 0;
  std::optional<std::uint64_t> goal;  ///< A forecast, if the goal is a precision.
  double cpu_seconds = 0;
  std::optional<std::uint64_t> samples;  ///< Of disorder.
};

struct ShardStatus {
  Shard shard;
  RunState state = RunState::finished;
  std::optional<double> seconds_left;
  std::vector<Call> calls;
};

struct Status {
  RunState state = RunState::finished;  ///< The last in that order among the shards.
  double fraction = 0;                  ///< Of the CPU time that the goals take.
  std::optional<double> seconds_left;
  std::vector<ShardStatus> shards;
  std::vector<PointStatus> points;
  std::vector<std::string> warnings;
};

Status read_status(const Study& study);

}  // namespace fixscale
