// Highway includes this file once per instruction set.

#if defined(FIXSCALE_COLOUR_WRITER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_COLOUR_WRITER_INL
#undef FIXSCALE_COLOUR_WRITER_INL
#else
#define FIXSCALE_COLOUR_WRITER_INL
#endif

#include "spins/colours-inl.hpp"
#include "updates/colour_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Writes sites of one slice, and their ghosts.
template <class Row>
class ColourWriter {
 public:
  HWY_INLINE ColourWriter(Colours& colours, std::size_t column)
      : slice_(&colours.words[column]),
        length_(colours.lattice.length()),
        reach_(colours.lattice.reach()),
        places_(static_cast<int>(colours.places() % 64)) {
    const Edge edge = colours.lattice.box().axes[0].edge;
    const Ends beyond{colours.region_lanes(0), colours.region_lanes(colours.lattice.regions() - 1)};
    if (edge == Edge::antiperiodic) inverted_ = beyond;
    if (edge == Edge::open) cut_ = beyond;
  }

  /// Site `x` of the row that begins at the word `first`.
  HWY_INLINE void write(std::size_t first, std::size_t x, const typename Row::Spin& colour) const {
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < Row::kDigits; ++k) {
      put(first, x, k, colour.digits[k], [&](Bits ghost, std::size_t end) HWY_ATTR {
        return Row::kDigits == 1 ? ghost ^ all(inverted_[end]) : ghost;
      });
    }
  }
  HWY_INLINE void write_holes(std::size_t first, std::size_t x, Bits holes) const {
    put(first, x, Row::kDigits, holes,
        [&](Bits ghost, std::size_t end) HWY_ATTR { return ghost | all(cut_[end]); });
  }

 private:
  /// The lanes of the ghosts before a row, and after it.
  using Ends = std::array<std::uint64_t, 2>;

  template <class Cross>
  HWY_INLINE void put(std::size_t first, std::size_t x, std::size_t plane, Bits bits,
                      const Cross& cross) const {
    std::uint64_t* const site = slice_ + (first + x) * Row::kStep;
    store(bits, site, plane);
    if (x < reach_)
      store(cross(rotated(bits, -places_ & 63), 1), site + length_ * Row::kStep, plane);
    if (x + reach_ >= length_)
      store(cross(rotated(bits, places_), 0), site - length_ * Row::kStep, plane);
  }
  HWY_INLINE static Bits rotated(Bits bits, int left) {
    return hn::ShiftLeftSame(bits, left) | hn::ShiftRightSame(bits, -left & 63);
  }

  std::uint64_t* slice_;
  std::size_t length_;
  std::size_t reach_;
  int places_;
  Ends inverted_{};
  Ends cut_{};
};

/// The colours that site after site is offered.
class Offers {
 public:
  HWY_INLINE explicit Offers(const Reflections& reflections) : reflections_(reflections) {}
  /// For a sweep over so many words.
  HWY_INLINE Offers(const Reflections& reflections, Heading heading, std::size_t words)
      : reflections_(reflections) {
    if (heading == Heading::forwards) return;
    turn_ = (words + 1) % reflections.turns.size();
    step_ = reflections.turns.size() - 1;
  }

  template <std::size_t kDigits>
  HWY_INLINE Colour<kDigits> next(const Colour<kDigits>& from) {
    if constexpr (kDigits == 1) return {{hn::Not(from.digits[0])}};
    turn_ += step_;
    if (turn_ >= reflections_.turns.size()) turn_ -= reflections_.turns.size();
    return from.permuted(reflections_.all[reflections_.turns[turn_]]);
  }

 private:
  const Reflections& reflections_;
  std::size_t turn_ = 0;
  std::size_t step_ = 1;
};

/// The lanes in which the move raises the energy in the field.
template <std::size_t kDigits>
HWY_INLINE Bits against_field(const Colours& colours, const Colour<kDigits>& from,
                              const Colour<kDigits>& to) {
  return colours.field_gap > 0 ? hn::AndNot(to.is_first(), from.is_first())
                               : hn::AndNot(from.is_first(), to.is_first());
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
