#pragma once

#include <array>
#include <cstdint>

#include "lanes/random.hpp"

namespace fixscale {

/// 64 words: in each column, a square matrix of bits.
struct alignas(64) BitSquares {
  std::array<std::uint64_t, 64 * kColumns> words;
};

/// In each column, bit i of word j of the result is bit j of the word at `rows[i]`.
void transpose(const std::array<const std::uint64_t*, 64>& rows, BitSquares& result);

}  // namespace fixscale
