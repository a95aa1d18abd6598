#include "machine.hpp"

#include <fmt/chrono.h>
#include <oneapi/tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "fixscale/engine/run.hpp"

namespace fixscale {
namespace {

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

double steady_time() { return seconds_on(CLOCK_MONOTONIC); }
double unix_time() { return seconds_on(CLOCK_REALTIME); }
double thread_cpu_time() { return seconds_on(CLOCK_THREAD_CPUTIME_ID); }

std::string utc_timestamp() { return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))); }

double available_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::string group;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (line.starts_with("0::")) group = line.substr(3);
  }
  for (std::filesystem::path path = group;; path = path.parent_path()) {
    double limit = 0;
    if (std::ifstream("/sys/fs/cgroup" + path.string() + "/memory.max") >> limit) {
      bytes = std::min(bytes, limit);
    }
    if (path == path.parent_path()) return bytes;
  }
}

std::string describe_processor() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  return "unknown processor";
}

// oneTBB counts the CPUs of the affinity mask. Slurm may grant fewer without setting a mask.
std::size_t available_cpus() {
  long cpus = tbb::info::default_concurrency();
  if (const char* granted = std::getenv("SLURM_CPUS_PER_TASK")) {
    if (const long count = std::strtol(granted, nullptr, 10); count > 0) {
      cpus = std::min(cpus, count);
    }
  }
  return static_cast<std::size_t>(cpus);
}

const char* version() { return FIXSCALE_VERSION; }

}  // namespace fixscale
