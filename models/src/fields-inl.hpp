// The field at a site of a mixed lattice, as binary digits. Highway includes this file once per
// instruction set.

#if defined(FIXSCALE_FIELDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_FIELDS_INL
#undef FIXSCALE_FIELDS_INL
#else
#define FIXSCALE_FIELDS_INL
#endif

#include "fixscale/models/mixed_kernels.hpp"
#include "vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// A number below 16 in every lane, the lowest digit first.
using Digits = std::array<Bits, 4>;

template <std::size_t N>
HWY_INLINE Digits count_set(const std::array<Bits, N>& bits) {
  const BitSum some = add_bits(bits[0], bits[1], bits[2]);
  BitSum more{bits[3], none()};
  if constexpr (N == 6) more = add_bits(bits[3], bits[4], bits[5]);
  const BitSum pairs = add_bits(some.twos, more.twos, hn::And(some.ones, more.ones));
  return {hn::Xor(some.ones, more.ones), pairs.ones, pairs.twos, none()};
}

/// One slice of a lattice with empty sites.
template <std::size_t kDim>
struct WithHoles {
  static constexpr std::size_t kLevels = 4 * kDim + 1;
  static constexpr std::size_t kSpacing = 1;

  /// 2 dim - s h for the given s: each opposed neighbour counts 2, and each empty one 1.
  [[nodiscard]] HWY_INLINE Digits level(const Cursor& site, Bits spin) const {
    std::array<Bits, 2 * kDim> empty;
    std::array<Bits, 2 * kDim> opposed;
    HWY_UNROLL(6)
    for (std::size_t n = 0; n < 2 * kDim; ++n) {
      const auto next = [&](const std::uint64_t* slice) HWY_ATTR {
        return n % 2 == 0 ? site.above(kDim - 1 - n / 2, slice)
                          : site.below(kDim - 1 - n / 2, slice);
      };
      const Bits there = next(occupied);
      empty[n] = hn::Not(there);
      opposed[n] = hn::And(hn::Xor(next(spins), spin), there);
    }
    const Digits once = count_set(empty);
    const Digits twice = count_set(opposed);
    const BitSum fours = add_bits(once[2], twice[1], hn::And(once[1], twice[0]));
    return {once[0], hn::Xor(once[1], twice[0]), fours.ones, hn::Or(fours.twos, twice[2])};
  }
  [[nodiscard]] HWY_INLINE Bits present(std::size_t word) const { return load(occupied, word); }
  /// The links to the lower neighbour along `a` that have J s s' = 1.
  [[nodiscard]] HWY_INLINE Bits satisfied(const Cursor& site, std::size_t a) const {
    return hn::AndNot(hn::Xor(load(spins, site.word), site.below(a, spins)),
                      hn::And(present(site.word), site.below(a, occupied)));
  }

  const std::uint64_t* spins;
  const std::uint64_t* occupied;
};

/// One slice of a lattice with bonds of both signs. Its levels are half of `WithHoles`' levels.
template <std::size_t kDim>
struct WithSigns {
  static constexpr std::size_t kLevels = 2 * kDim + 1;
  static constexpr std::size_t kSpacing = 2;

  [[nodiscard]] HWY_INLINE Digits level(const Cursor& site, Bits spin) const {
    std::array<Bits, 2 * kDim> opposed;
    HWY_UNROLL(3)
    for (std::size_t n = 0; n < kDim; ++n) {
      const std::size_t a = kDim - 1 - n;
      opposed[2 * n] = hn::Xor3(spin, site.above(a, spins), site.above(a, negative + a * stride));
      opposed[2 * n + 1] =
          hn::Xor3(spin, site.below(a, spins), load(negative + a * stride, site.word));
    }
    return count_set(opposed);
  }
  [[nodiscard]] HWY_INLINE Bits present(std::size_t /*word*/) const { return hn::Not(none()); }
  [[nodiscard]] HWY_INLINE Bits satisfied(const Cursor& site, std::size_t a) const {
    return hn::Not(hn::Xor3(load(spins, site.word), site.below(a, spins),
                            load(negative + a * stride, site.word)));
  }

  const std::uint64_t* spins;
  const std::uint64_t* negative;
  std::size_t stride;
};

/// Calls `work(slice, column)` for every slice, with the type that fits the lattice.
template <class Work>
void for_each_slice(const LaneLayout& layout, const Kinds& kinds, const Words& spins,
                    const Work& work) {
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    if (kinds.negative.empty() && layout.dim() == 2) {
      work(WithHoles<2>{&spins[column], &kinds.occupied[column]}, column);
    } else if (kinds.negative.empty()) {
      work(WithHoles<3>{&spins[column], &kinds.occupied[column]}, column);
    } else if (layout.dim() == 2) {
      work(WithSigns<2>{&spins[column], &kinds.negative[column], spins.size()}, column);
    } else {
      work(WithSigns<3>{&spins[column], &kinds.negative[column], spins.size()}, column);
    }
  }
}

/// In each lane the bit of `entry(level)`. From `kCount` on, all entries are `entry(kCount)`.
template <std::size_t kCount, std::size_t kFirst = 0, std::size_t kDigits = 4, class Entry>
HWY_INLINE Bits look_up(const Digits& level, const Entry& entry) {
  if constexpr (kDigits == 0 || kFirst >= kCount) {
    return entry(std::min(kFirst, kCount));
  } else {
    constexpr std::size_t kDigit = kDigits - 1;
    return select(level[kDigit], look_up<kCount, kFirst + (1U << kDigit), kDigit>(level, entry),
                  look_up<kCount, kFirst, kDigit>(level, entry));
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
