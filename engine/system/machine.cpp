#include "system/machine.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <oneapi/tbb/info.h>
#include <unistd.h>
#include <cmath>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "fixscale/study.hpp"
#include "system/control_groups.hpp"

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
double process_cpu_time() { return seconds_on(CLOCK_PROCESS_CPUTIME_ID); }

std::string utc_timestamp() { return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))); }

double available_memory() {
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(bytes, read_group_limits().memory_bytes);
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
  return static_cast<std::size_t>(
      std::min(static_cast<double>(cpus), std::ceil(read_group_limits().cpus)));
}

const char* version() { return FIXSCALE_VERSION; }

}  // namespace fixscale
