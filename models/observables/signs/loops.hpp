#pragma once

#include <cstddef>

#include "lanes/layouts/lane_layout.hpp"
#include "observables/readings.hpp"

namespace fixscale {

/// `negative` is that of `LaneSpins`.
Loops count_loops(const LaneLayout& layout, const Words& negative, std::size_t replica);

}  // namespace fixscale
