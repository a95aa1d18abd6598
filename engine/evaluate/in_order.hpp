#pragma once

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <algorithm>
#include <optional>
#include <vector>

#include "fixscale/study/options.hpp"

namespace fixscale {

inline bool cancelled(const Query& query) { return query.cancelled && query.cancelled(); }

/// Calls `use(make(i))` for i = 0, 1, ... until the query is cancelled. `make` runs on the threads
/// of the current arena, a bounded batch at a time, while `use` takes the batch before on the
/// calling thread.
template <class Make, class Use>
void in_order(std::size_t count, const Query& query, const Make& make, const Use& use) {
  const std::size_t batch = tbb::this_task_arena::max_concurrency() == 1 ? 1 : 12;
  using Batch = std::vector<std::optional<decltype(make(count))>>;
  Batch ready;
  for (std::size_t first = 0; (first < count || !ready.empty()) && !cancelled(query);) {
    Batch next(std::min(batch, count - first));
    tbb::task_group makers;
    for (std::size_t k = 0; k < next.size(); ++k)
      makers.run([&, k] { next[k].emplace(make(first + k)); });
    for (auto& one : ready) use(*one);
    makers.wait();
    first += next.size();
    ready = std::move(next);
  }
}

}  // namespace fixscale
