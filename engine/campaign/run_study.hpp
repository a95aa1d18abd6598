#pragma once

#include <atomic>

#include "fixscale/study.hpp"
#include "plan/call.hpp"

namespace fixscale {

Outcome run_study(const Models& models, RunCall options, Observer& observer,
                  const std::atomic<bool>& stop, Team* team);

}  // namespace fixscale
