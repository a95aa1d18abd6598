#pragma once

#include <filesystem>

#include "fixscale/study/options.hpp"
#include "store/content/manifest.hpp"

namespace fixscale {

/// The checked options of one call.
struct RunCall : RunOptions {
  std::filesystem::path study;
  Goal goal;
  bool calibrate = false;            ///< The model's calibrations join the plan.
  bool searches_if_need_be = false;  ///< For a beta_c that the model does not know.
};

}  // namespace fixscale
