// Colours in vectors, and the levels of their shells. Highway includes this file once per
// instruction set.

#if defined(FIXSCALE_COLOURS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_COLOURS_INL
#undef FIXSCALE_COLOURS_INL
#else
#define FIXSCALE_COLOURS_INL
#endif

#include "lanes/vector-inl.hpp"
#include "spins/colours.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

template <std::size_t kDigits>
struct Colour {
  HWY_INLINE static Colour read(const std::uint64_t* site) {
    Colour colour;
    for (std::size_t k = 0; k < kDigits; ++k) colour.digits[k] = load(site, k);
    return colour;
  }
  HWY_INLINE static Colour everywhere(std::size_t number) {
    Colour colour;
    for (std::size_t k = 0; k < kDigits; ++k) colour.digits[k] = all(0 - (number >> k & 1));
    return colour;
  }

  [[nodiscard]] HWY_INLINE Bits differs(const Colour& other) const {
    Bits lanes = digits[0] ^ other.digits[0];
    for (std::size_t k = 1; k < kDigits; ++k) lanes = lanes | (digits[k] ^ other.digits[k]);
    return lanes;
  }
  [[nodiscard]] HWY_INLINE Bits is_first() const { return hn::Not(differs(everywhere(0))); }
  [[nodiscard]] HWY_INLINE Colour permuted(const Permutation& table) const {
    Colour image;
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < kDigits; ++k)
      image.digits[k] = look_up<(1U << kDigits) - 1>(
          digits, [&](std::size_t old) HWY_ATTR { return all(table[k][old]); });
    return image;
  }
  /// `other` in the given lanes.
  [[nodiscard]] HWY_INLINE Colour replaced(Bits lanes, const Colour& other) const {
    Colour mixed;
    for (std::size_t k = 0; k < kDigits; ++k)
      mixed.digits[k] = digits[k] ^ (lanes & (digits[k] ^ other.digits[k]));
    return mixed;
  }

  std::array<Bits, kDigits> digits;
};

/// In each lane, how many of the words are set: the digits from `kPlace` on.
template <std::size_t kPlace = 0, std::size_t N, std::size_t kPlaces>
HWY_INLINE void count_words(const std::array<Bits, N>& words, std::array<Bits, kPlaces>& digits) {
  Bits sum = words[0];
  if constexpr (N > 1) {
    std::array<Bits, N / 2> carries;
    HWY_UNROLL(6)
    for (std::size_t i = 1; i < N; i += 2) {
      const BitSum<Bits> added = i + 1 < N ? add_bits(words[i], words[i + 1], sum)
                                           : BitSum<Bits>{sum ^ words[i], sum & words[i]};
      sum = added.ones;
      carries[i / 2] = added.twos;
    }
    count_words<kPlace + 1>(carries, digits);
  } else {
    for (std::size_t k = kPlace + 1; k < kPlaces; ++k) digits[k] = none();
  }
  digits[kPlace] = sum;
}

/// One slice of a row and of its neighbours.
template <std::size_t kDigitCount, bool kHasHoles>
class ColourRow {
 public:
  static constexpr std::size_t kDigits = kDigitCount;
  static constexpr bool kHoles = kHasHoles;
  /// Whether a neighbour adds up to 2 to a level.
  static constexpr bool kCountsTwice = kDigits > 1 || kHoles;
  /// The integers of a site.
  static constexpr std::size_t kStep = (kDigits + (kHoles ? 1 : 0)) * kColumns;
  using Spin = Colour<kDigits>;

  HWY_INLINE ColourRow(const Colours& colours, std::size_t column, std::size_t row)
      : slice_(&colours.words[column]),
        own_(slice_ + colours.lattice.first_word(row) * kStep),
        inverted_(&colours.inverted[column]),
        inverted_step_(colours.disorder.inverted ? kColumns : 0),
        taps_(colours.taps(row)) {}

  [[nodiscard]] HWY_INLINE Spin own(std::size_t x) const { return Spin::read(own_ + x * kStep); }
  [[nodiscard]] HWY_INLINE Bits own_holes(std::size_t x) const {
    return kHoles ? load(own_ + x * kStep, kDigits) : none();
  }
  [[nodiscard]] HWY_INLINE Bits holes(std::size_t n, std::size_t x) const {
    return kHoles ? load(other(n, x), kDigits) : none();
  }
  /// The lanes in which the link to neighbour `n` is not satisfied, if the site has that colour.
  [[nodiscard]] HWY_INLINE Bits broken(std::size_t n, std::size_t x, const Spin& colour) const {
    const Bits lanes = opposed(n, x, colour);
    return kHoles ? lanes | holes(n, x) : lanes;
  }

  /// In binary digits, the lowest first.
  template <std::size_t kPlaces>
  [[nodiscard]] HWY_INLINE std::array<Bits, kPlaces> level(const Shell& shell, std::size_t x,
                                                           const Spin& from, const Spin& to) const {
    std::array<Bits, kPlaces> sum;
    for (Bits& digit : sum) digit = none();
    for (std::size_t n = shell.first, end = n + shell.count; n < end; ++n) {
      const Bits one = broken(n, x, from);
      const Bits two =
          kCountsTwice ? mended(n, x, from, to) : (++n < end ? broken(n, x, from) : none());
      BitSum<Bits> added = add_bits(one, two, sum[0]);
      sum[0] = added.ones;
      for (std::size_t k = 1; k < kPlaces; ++k) {
        added = {sum[k] ^ added.twos, sum[k] & added.twos};
        sum[k] = added.ones;
      }
    }
    return sum;
  }

  /// The same for a site with one shell of `kCount` neighbours.
  template <std::size_t kCount>
  [[nodiscard]] HWY_INLINE auto only_level(std::size_t x, const Spin& from, const Spin& to) const {
    std::array<Bits, (kCountsTwice ? 2 : 1) * kCount> words;
    HWY_UNROLL(6)
    for (std::size_t n = 0; n < kCount; ++n) {
      words[kCountsTwice ? 2 * n : n] = broken(n, x, from);
      if constexpr (kCountsTwice) words[2 * n + 1] = mended(n, x, from, to);
    }
    std::array<Bits, kCountsTwice ? 4 : 3> digits;
    count_words(words, digits);
    return digits;
  }

 private:
  [[nodiscard]] HWY_INLINE const std::uint64_t* other(std::size_t n, std::size_t x) const {
    return slice_ + x * kStep + taps_[n].spin;
  }
  [[nodiscard]] HWY_INLINE Bits opposed(std::size_t n, std::size_t x, const Spin& colour) const {
    if constexpr (kDigits > 1) return Spin::read(other(n, x)).differs(colour);
    return hn::Xor3(load(other(n, x), 0), colour.digits[0],
                    load(inverted_ + x * inverted_step_ + taps_[n].inverted, 0));
  }
  /// The lanes in which the link is satisfied after the move.
  [[nodiscard]] HWY_INLINE Bits mended(std::size_t n, std::size_t x, const Spin& from,
                                       const Spin& to) const {
    return kDigits > 1 ? hn::Not(broken(n, x, to)) : hn::AndNot(holes(n, x), opposed(n, x, from));
  }

  const std::uint64_t* slice_;
  const std::uint64_t* own_;
  const std::uint64_t* inverted_;
  std::size_t inverted_step_;
  const Colours::Tap* taps_;
};

/// Calls `work<Row>(column)` for every slice, with the `ColourRow` that fits the spins.
template <class Work>
HWY_INLINE void for_each_slice(const Colours& colours, const Work& work) {
  const auto with_digits = [&]<std::size_t kDigits>() HWY_ATTR {
    for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
      if (colours.holes) {
        work.template operator()<ColourRow<kDigits, true>>(column);
      } else {
        work.template operator()<ColourRow<kDigits, false>>(column);
      }
    }
  };
  if (colours.digits == 1) return with_digits.template operator()<1>();
  if (colours.digits == 2) return with_digits.template operator()<2>();
  with_digits.template operator()<4>();
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
