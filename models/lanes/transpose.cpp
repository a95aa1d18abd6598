#include "lanes/transpose.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lanes/transpose.cpp"
#include <hwy/foreach_target.h>

#include "lanes/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Cuts the matrix into squares of `kSide` bits, and swaps the two off the diagonal in every group
/// of four. `rows` are `kStride` rows apart. Doing so for every side is the transposition.
template <int kSide, std::size_t kStride>
HWY_INLINE void swap_squares(std::array<Bits, 8>& rows) {
  constexpr std::size_t kDistance = kSide / kStride;
  const Bits low = all(~std::uint64_t{0} / ((std::uint64_t{1} << kSide) + 1));
  HWY_UNROLL(8)
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if ((i & kDistance) != 0) continue;
    const Bits differ = (hn::ShiftRight<kSide>(rows[i]) ^ rows[i + kDistance]) & low;
    rows[i + kDistance] = rows[i + kDistance] ^ differ;
    rows[i] = rows[i] ^ hn::ShiftLeft<kSide>(differ);
  }
  if constexpr (kDistance > 1) swap_squares<kSide / 2, kStride>(rows);
}

void transpose_words(const std::array<const std::uint64_t*, 64>& rows, BitSquares& result) {
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    std::uint64_t* const out = &result.words[column];
    std::array<Bits, 8> some;
    for (std::size_t first = 0; first < 8; ++first) {
      for (std::size_t i = 0; i < 8; ++i) some[i] = load(rows[first + 8 * i] + column, 0);
      swap_squares<32, 8>(some);
      for (std::size_t i = 0; i < 8; ++i) store(some[i], out, first + 8 * i);
    }
    for (std::size_t first = 0; first < 64; first += 8) {
      for (std::size_t i = 0; i < 8; ++i) some[i] = load(out, first + i);
      swap_squares<4, 1>(some);
      for (std::size_t i = 0; i < 8; ++i) store(some[i], out, first + i);
    }
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(transpose_words);

void transpose(const std::array<const std::uint64_t*, 64>& rows, BitSquares& result) {
  HWY_DYNAMIC_DISPATCH(transpose_words)(rows, result);
}

}  // namespace fixscale
#endif
