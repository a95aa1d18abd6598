#pragma once

#include <string>

namespace fixscale {

/// Seconds on a clock that never jumps.
double steady_time();
double unix_time();
double thread_cpu_time();
double process_cpu_time();
std::string utc_timestamp();

/// The machine's memory, or less if a control group limits it.
double available_memory();
std::string describe_processor();

/// The CPUs that this process may use.
std::size_t available_cpus();

}  // namespace fixscale
