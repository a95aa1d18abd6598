#pragma once

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <algorithm>
#include <optional>
#include <vector>

#include "fixscale/study/options.hpp"

namespace fixscale {

inline bool cancelled(const Query& query) { return query.cancelled && query.cancelled(); }

/// Calls `use(make(i))` for i = 0, 1, ... until the query is cancelled. `make` runs on the threads
/// of the current arena, a bounded batch at a time, and `use` on the calling thread.
template <class Make, class Use>
void in_order(std::size_t count, const Query& query, const Make& make, const Use& use) {
  const std::size_t batch = tbb::this_task_arena::max_concurrency() == 1 ? 1 : 16;
  for (std::size_t first = 0; first < count && !cancelled(query); first += batch) {
    std::vector<std::optional<decltype(make(first))>> made(std::min(batch, count - first));
    tbb::parallel_for(std::size_t{0}, made.size(),
                      [&](std::size_t k) { made[k].emplace(make(first + k)); });
    for (auto& one : made) use(*one);
  }
}

}  // namespace fixscale
