#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "fixscale/errors.hpp"

namespace fixscale {

/// Lays out a chain's state as 64-bit words.
class StateWriter {
 public:
  void words(std::span<const std::uint64_t> values) {
    words_.resize(words_.size() + values.size());
    std::ranges::copy_backward(values, words_.end());
  }
  void integer(std::uint64_t value) { words_.push_back(value); }
  void real(double value) { integer(std::bit_cast<std::uint64_t>(value)); }
  std::vector<std::uint64_t> take() { return std::move(words_); }

 private:
  std::vector<std::uint64_t> words_;
};

/// Reads a state back in the order of writing. Throws StoreError if its length is another.
class StateReader {
 public:
  explicit StateReader(std::span<const std::uint64_t> state) : rest_(state) {}

  void words(std::span<std::uint64_t> values) {
    require(values.size() <= rest_.size());
    std::ranges::copy(rest_.first(values.size()), values.begin());
    rest_ = rest_.subspan(values.size());
  }
  std::uint64_t integer() {
    std::uint64_t value = 0;
    words({&value, 1});
    return value;
  }
  double real() { return std::bit_cast<double>(integer()); }
  void finish() const { require(rest_.empty()); }

  static void require(bool fits) {
    if (!fits) throw StoreError("a chain's saved state does not fit its lattice");
  }

 private:
  std::span<const std::uint64_t> rest_;
};

}  // namespace fixscale
