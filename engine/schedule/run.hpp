#pragma once

#include <atomic>
#include <filesystem>

#include "fixscale/study.hpp"
#include "store/manifest.hpp"

namespace fixscale {

/// The checked options of one call.
struct RunCall : RunOptions {
  std::filesystem::path study;
  Goal goal;
  bool calibrate = false;  ///< The model's calibrations join the plan.
};

Outcome run_study(const Models& models, RunCall options, Observer& observer,
                  const std::atomic<bool>& stop, Team* team);

}  // namespace fixscale
