#pragma once

#include <cstdint>
#include <vector>

namespace fixscale {

/// One number of a chain's mixture of updates. Any value above 0 gives a correct chain.
struct Dial {
  const char* name;
  std::uint64_t* value;
};

/// A chain whose mixture bench/mixtures.cpp can vary, in order to find the best one again.
class Tunable {
 public:
  virtual ~Tunable() = default;
  /// Those at 0 are not in use.
  virtual std::vector<Dial> dials() = 0;
};

}  // namespace fixscale
