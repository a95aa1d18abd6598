#pragma once

#include <cmath>
#include <filesystem>

namespace fixscale {

/// What a scheduler or a container allows this process; infinite where nothing is set.
struct GroupLimits {
  double memory_bytes = HUGE_VAL;
  double cpus = HUGE_VAL;  ///< The quota of CPU time, in cores.
};

/// The tightest of its control groups and their parents, in version 1 and 2. `root` holds proc and
/// sys.
GroupLimits read_group_limits(const std::filesystem::path& root = "/");

}  // namespace fixscale
