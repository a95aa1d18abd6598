// The primitives of the lanes of bytes. Highway includes this file once per instruction set.
//
// They are the compiler's own vectors, which have 16 lanes even on the portable target.

#if defined(FIXSCALE_BYTES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_BYTES_INL
#undef FIXSCALE_BYTES_INL
#else
#define FIXSCALE_BYTES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using ByteTag = hn::CappedTag<std::int8_t, 64>;
/// Of the 64 lanes of a column, those that the machine handles at once.
inline constexpr std::size_t kByteLanes = std::max<std::size_t>(hn::MaxLanes(ByteTag()), 16);

using Bytes [[gnu::vector_size(kByteLanes)]] = std::int8_t;
using UnsignedBytes [[gnu::vector_size(kByteLanes)]] = std::uint8_t;
using BytePairs [[gnu::vector_size(kByteLanes)]] = std::uint16_t;

template <class To, class From>
HWY_INLINE To same_bits(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  hwy::CopyBytes<sizeof(To)>(&from, &to);
  return to;
}

template <class Vector = Bytes>
HWY_INLINE Vector read_bytes(const void* from) {
  Vector vector;
  hwy::CopyBytes<kByteLanes>(static_cast<const std::uint8_t*>(from), &vector);
  return vector;
}

template <class Vector>
HWY_INLINE void write_bytes(const Vector vector, void* to) {
  hwy::CopyBytes<kByteLanes>(&vector, static_cast<std::uint8_t*>(to));
}

HWY_INLINE Bytes smaller(Bytes a, Bytes b) { return a < b ? a : b; }
HWY_INLINE Bytes larger(Bytes a, Bytes b) { return a > b ? a : b; }
HWY_INLINE Bytes magnitude(Bytes a) { return a < 0 ? -a : a; }

/// A table for `look_up`: its 16 entries in every 16 lanes.
HWY_INLINE Bytes repeated(const std::array<std::int8_t, 16>& table) {
  std::array<std::array<std::int8_t, 16>, kByteLanes / 16> copies;
  copies.fill(table);
  return same_bits<Bytes>(copies);
}

#if HWY_TARGET == HWY_SCALAR

HWY_INLINE Bytes look_up(Bytes table, Bytes index) {
  for (std::size_t lane = 0; lane < kByteLanes; ++lane) index[lane] = table[index[lane] & 15];
  return index;
}

HWY_INLINE std::uint64_t negative_lanes(Bytes bytes) {
  std::uint64_t bits = 0;
  for (std::size_t lane = 0; lane < kByteLanes; ++lane)
    bits |= std::uint64_t{bytes[lane] < 0} << lane;
  return bits;
}

HWY_INLINE Bytes choose(std::uint64_t bits, Bytes yes, Bytes no) {
  for (std::size_t lane = 0; lane < kByteLanes; ++lane)
    no[lane] = (bits >> lane & 1) != 0 ? yes[lane] : no[lane];
  return no;
}

#else

using HighwayBytes = hn::Vec<ByteTag>;

HWY_INLINE Bytes look_up(Bytes table, Bytes index) {
  return same_bits<Bytes>(
      hn::TableLookupBytes(same_bits<HighwayBytes>(table), same_bits<HighwayBytes>(index)));
}

/// Lane i is bit i.
HWY_INLINE std::uint64_t negative_lanes(Bytes bytes) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(ByteTag(), hn::Lt(same_bits<HighwayBytes>(bytes), hn::Zero(ByteTag())),
                    reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

/// `yes` in the lanes whose bit is set.
HWY_INLINE Bytes choose(std::uint64_t bits, Bytes yes, Bytes no) {
  return same_bits<Bytes>(
      hn::IfThenElse(hn::LoadMaskBits(ByteTag(), reinterpret_cast<const std::uint8_t*>(&bits)),
                     same_bits<HighwayBytes>(yes), same_bits<HighwayBytes>(no)));
}

#endif

/// `value` less 1 where a > b. With AVX-512 a mask is no vector.
HWY_INLINE Bytes count_down(Bytes value, Bytes a, Bytes b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const auto raw = same_bits<__m512i>(value);
  return same_bits<Bytes>(_mm512_mask_sub_epi8(
      raw, _mm512_cmpgt_epi8_mask(same_bits<__m512i>(a), same_bits<__m512i>(b)), raw,
      _mm512_set1_epi8(1)));
#else
  return value + (a > b);
#endif
}

/// The sums of up to 257 unsigned bytes in each lane.
class ByteSums {
 public:
  ByteSums() = default;  // Not always inline, since constructors that Clang writes have no target.
  HWY_INLINE explicit ByteSums(Bytes bytes)
      : both_(same_bits<BytePairs>(bytes)), odd_(both_ >> 8) {}

  HWY_INLINE void operator+=(const ByteSums& other) {
    both_ += other.both_;
    odd_ += other.odd_;
  }
  /// Those of the even lanes, or of the odd ones.
  [[nodiscard]] HWY_INLINE BytePairs of_lanes(std::size_t parity) const {
    return parity == 0 ? both_ - (odd_ << 8) : odd_;
  }

 private:
  BytePairs both_{};  ///< Modulo 2^16.
  BytePairs odd_{};
};

/// The sums of many of those, in 32 bits.
class WideSums {
 public:
  HWY_INLINE void operator+=(const ByteSums& sums) {
    for (std::size_t parity = 0; parity < 2; ++parity) {
      const auto pairs = same_bits<Quads>(sums.of_lanes(parity));
      parts_[parity] += pairs & 0xffff;
      parts_[2 + parity] += pairs >> 16;
    }
  }
  [[nodiscard]] HWY_INLINE std::uint32_t of_lane(std::size_t lane) const {
    return parts_[lane % 4][lane / 4];
  }

 private:
  using Quads [[gnu::vector_size(kByteLanes)]] = std::uint32_t;

  std::array<Quads, 4> parts_{};
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
