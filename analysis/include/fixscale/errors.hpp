#pragma once

#include <stdexcept>

namespace fixscale {

/// The request is wrong, and nothing was changed.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A file of the study could not be read or written.
struct StoreError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace fixscale
