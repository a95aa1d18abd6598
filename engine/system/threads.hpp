#pragma once

#include <cstddef>
#include <functional>

namespace fixscale {

/// Calls `work`, and gives its parallel parts that many threads, whatever other calls in this
/// process have. Throws InputError if the system does not allow so many.
void with_threads(std::size_t threads, const std::function<void()>& work);

}  // namespace fixscale
