#include "system/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <string>

// The files are those of the kernel's cgroup-v1/memory, scheduler/sched-bwc and cgroup-v2 manuals.

namespace fixscale {
namespace {

namespace fs = std::filesystem;

/// "max", -1 and a missing file all mean that there is no limit.
double read_limit(std::istream&& file) {
  double limit = 0;
  return file >> limit && limit > 0 ? limit : HUGE_VAL;
}

void tighten(const fs::path& group, GroupLimits& limits) {
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    limits.memory_bytes = std::min(limits.memory_bytes, read_limit(std::ifstream(group / name)));
  }
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    quota = read_limit(std::ifstream(group / "cpu.cfs_quota_us"));
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (period > 0) limits.cpus = std::min(limits.cpus, quota / period);
}

}  // namespace

// A line is NUMBER:CONTROLLERS:PATH. Version 2 has no controllers there, and version 1 mounts each
// list under its name. In a container the mount's top is the process's own group, which the walk
// upwards reaches last.
GroupLimits read_group_limits(const fs::path& root) {
  GroupLimits limits;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second == std::string::npos) continue;
    const fs::path mount = root / "sys/fs/cgroup" / line.substr(first, second - first);
    for (fs::path path = fs::path(line.substr(second + 1)).relative_path();;
         path = path.parent_path()) {
      tighten(mount / path, limits);
      if (path.empty()) break;
    }
  }
  return limits;
}

}  // namespace fixscale
