// Colours in vectors, and the levels of their shells. Highway includes this file once per
// instruction set.

#if defined(FIXSCALE_COLOURS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_COLOURS_INL
#undef FIXSCALE_COLOURS_INL
#else
#define FIXSCALE_COLOURS_INL
#endif

#include "discrete/potts/colours.hpp"
#include "discrete/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

template <std::size_t kDigits>
struct Colour {
  HWY_INLINE static Colour read(const std::uint64_t* slice, std::size_t word) {
    Colour colour;
    for (std::size_t k = 0; k < kDigits; ++k) colour.digits[k] = load(slice, word * kDigits + k);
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
  [[nodiscard]] HWY_INLINE Colour permuted(const Permutation& table) const {
    Colour image;
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < kDigits; ++k)
      image.digits[k] = look_up<(1U << kDigits) - 1>(
          digits, [&](std::size_t old) HWY_ATTR { return all(table[k][old]); });
    return image;
  }

  std::array<Bits, kDigits> digits;
};

/// One slice of the neighbours of one row.
template <std::size_t kDigits>
class ColourRow {
 public:
  using Spin = Colour<kDigits>;

  HWY_INLINE ColourRow(const RowLattice& lattice, const std::uint64_t* slice, std::size_t row)
      : own_(slice + lattice.first_word(row) * kDigits * kColumns) {
    for (std::size_t n = 0; const RowLattice::Neighbour& neighbour : lattice.neighbours(row)) {
      others_[n] = slice + lattice.neighbour_word(row, n, neighbour) * kDigits * kColumns;
      inverted_[n++] = neighbour.coupling < 0 ? ~std::uint64_t{0} : 0;
    }
  }

  [[nodiscard]] HWY_INLINE Spin own(std::size_t x) const { return Spin::read(own_, x); }
  /// The lanes in which the link to neighbour `n` is not satisfied, if the site has that colour.
  [[nodiscard]] HWY_INLINE Bits broken(std::size_t n, std::size_t x, const Spin& colour) const {
    const Bits lanes = Spin::read(others_[n], x).differs(colour);
    return kDigits == 1 ? lanes ^ all(inverted_[n]) : lanes;
  }

  /// In binary digits, the lowest first.
  template <std::size_t kPlaces>
  [[nodiscard]] HWY_INLINE std::array<Bits, kPlaces> level(const Shell& shell, std::size_t x,
                                                           const Spin& from, const Spin& to) const {
    std::array<Bits, kPlaces> sum;
    for (Bits& digit : sum) digit = none();
    for (std::size_t n = shell.first, end = n + shell.count; n < end; ++n) {
      const Bits one = broken(n, x, from);
      const Bits other =
          kDigits > 1 ? hn::Not(broken(n, x, to)) : (++n < end ? broken(n, x, from) : none());
      BitSum<Bits> added = add_bits(one, other, sum[0]);
      sum[0] = added.ones;
      for (std::size_t k = 1; k < kPlaces; ++k) {
        added = {sum[k] ^ added.twos, sum[k] & added.twos};
        sum[k] = added.ones;
      }
    }
    return sum;
  }

 private:
  const std::uint64_t* own_;
  std::array<const std::uint64_t*, kMostNeighbours> others_;
  std::array<std::uint64_t, kMostNeighbours> inverted_;
};

/// Calls `work<kDigits>(column)` for every slice.
template <class Work>
HWY_INLINE void for_each_slice(const Colours& colours, const Work& work) {
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    if (colours.potts.digits() == 1) {
      work.template operator()<1>(column);
    } else if (colours.potts.digits() == 2) {
      work.template operator()<2>(column);
    } else {
      work.template operator()<4>(column);
    }
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
