#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "schedule/flow.hpp"

// What the ranks tell one another, as HDF5 images. Spins never travel: each rank checkpoints its
// own chains into the study.

namespace fixscale {

/// One rank's part in a pass.
struct Order {
  Manifest manifest;
  Pass pass;                          ///< Its deadline is in seconds from now.
  std::vector<std::uint32_t> points;  ///< Of the whole pass.
};

/// What a rank has done since its last report.
struct Report {
  std::map<std::uint32_t, Tally> added;
  Snapshots::Summaries summaries;  ///< Of all the data that it has in view.
  bool done = false;               ///< Its tasks have ended and are checkpointed.
  std::string failure;
};

std::string encode(const Order& order);
Order decode_order(std::string& bytes);
std::string encode(const Report& report);
Report decode_report(std::string& bytes, const Manifest& manifest);

}  // namespace fixscale
