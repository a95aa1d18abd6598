#include "lanes/flood.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lanes/flood.cpp"
#include <hwy/foreach_target.h>

#include "lanes/vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

template <std::size_t kDim>
std::size_t flood_slice(const LaneLayout& layout, const std::uint64_t* bonds,
                        std::uint64_t* marks) {
  const std::size_t words = layout.words();
  const std::array<LaneLayout::Axis, 3> axes{layout.axis(0), layout.axis(1), layout.axis(2)};
  for (std::size_t passes = 2;; passes += 2) {
    Bits changed = none();
    for (Cursor site(layout); site.inside(); site.step()) {
      const Bits old = load(marks, site.word);
      Bits mark = old;
      HWY_UNROLL(3)
      for (std::size_t n = 0; n < kDim; ++n) {
        const std::size_t a = kDim - 1 - n;
        mark = hn::OrAnd(mark, load(bonds, a * words + site.word), site.below(a, marks));
      }
      changed = hn::Or(changed, hn::Xor(mark, old));
      store(mark, marks, site.word);
    }
    std::size_t word = words;
    for (std::size_t z = axes[2].extent; z-- > 0;) {
      for (std::size_t y = axes[1].extent; y-- > 0;) {
        for (std::size_t x = axes[0].extent; x-- > 0;) {
          --word;
          const std::array<std::size_t, 3> at{x, y, z};
          const Bits old = load(marks, word);
          Bits mark = old;
          HWY_UNROLL(3)
          for (std::size_t n = 0; n < kDim; ++n) {
            const std::size_t a = kDim - 1 - n;
            mark = hn::OrAnd(mark, above(axes[a], bonds + a * words * kColumns, word, at[a]),
                             above(axes[a], marks, word, at[a]));
          }
          changed = hn::Or(changed, hn::Xor(mark, old));
          store(mark, marks, word);
        }
      }
    }
    if (!any(changed)) return passes;
  }
}

std::size_t flood_words(const LaneLayout& layout, const Words& bonds, Words& marks) {
  const auto spread = layout.dim() == 2 ? flood_slice<2> : flood_slice<3>;
  std::size_t passes = 0;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    passes = std::max(passes, spread(layout, &bonds[column], &marks[column]));
  }
  return passes;
}

std::size_t flip_words(const LaneLayout& layout, const Words& marks, Words& spins) {
  Bits flipped = none();
  for (std::size_t i = 0; i < spins.size(); i += kSliceColumns) {
    const Bits marked = hn::And(load(&marks[i], 0), all(layout.used_bits()));
    store(hn::Xor(load(&spins[i], 0), marked), &spins[i], 0);
    flipped = hn::Add(flipped, hn::PopulationCount(marked));
  }
  return hn::GetLane(hn::SumOfLanes(Tag(), flipped));
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(flood_words);
HWY_EXPORT(flip_words);

std::size_t flood(const LaneLayout& layout, const Words& bonds, Words& marks) {
  return HWY_DYNAMIC_DISPATCH(flood_words)(layout, bonds, marks);
}

std::size_t flip_marked(const LaneLayout& layout, const Words& marks, Words& spins) {
  return HWY_DYNAMIC_DISPATCH(flip_words)(layout, marks, spins);
}

}  // namespace fixscale
#endif
