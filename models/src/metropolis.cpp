#include "fixscale/models/lane_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "metropolis.cpp"
#include <hwy/foreach_target.h>

#include "vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Each of the `kDim` aligned neighbours beyond half of them costs an energy of 4.
template <std::size_t kDim>
HWY_INLINE Bits accepted_flips(const Cursor& site, const std::uint64_t* spins, Bits spin,
                               const Draw<kDim>& draw) {
  const BitSum near = add_bits(site.above(0, spins), site.below(1, spins), site.above(1, spins));
  const BitSum opposed{hn::Xor(near.ones, spin), hn::Xor(near.twos, spin)};
  if constexpr (kDim == 2) {
    const Bits last = hn::Xor(site.below(0, spins), spin);
    const Bits two_or_more = hn::OrAnd(opposed.twos, opposed.ones, last);
    return select(two_or_more, draw.nearly_all,
                  select(hn::Or(opposed.ones, last), draw.hit[0], draw.hit[1]));
  } else {
    const BitSum far = add_bits(site.below(2, spins), site.above(2, spins), site.below(0, spins));
    const BitSum more{hn::Xor(far.ones, spin), hn::Xor(far.twos, spin)};
    const Bits odd = hn::Xor(opposed.ones, more.ones);
    const BitSum pairs = add_bits(opposed.twos, more.twos, hn::And(opposed.ones, more.ones));
    const Bits three_or_more = hn::OrAnd(pairs.twos, pairs.ones, odd);
    return select(three_or_more, draw.nearly_all,
                  select(pairs.ones, draw.hit[0], select(odd, draw.hit[1], draw.hit[2])));
  }
}

template <std::size_t kDim>
void sweep_slice(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                 LaneStreams& streams, std::size_t column, std::uint64_t* spins) {
  RandomLanes random(streams, column);
  for (std::uint64_t sweep = 0; sweep < sweeps; ++sweep) {
    for (Cursor site(layout); site.inside(); site.step()) {
      const Draw<kDim> draw = random.bernoulli<kDim>(acceptance.of_step.data());
      const Bits spin = load(spins, site.word);
      store(hn::Xor(spin, accepted_flips<kDim>(site, spins, spin, draw)), spins, site.word);
    }
  }
}

void sweep_words(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                 LaneStreams& streams, Words& spins) {
  const auto sweep = layout.dim() == 2 ? sweep_slice<2> : sweep_slice<3>;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    sweep(layout, acceptance, sweeps, streams, column, &spins[column]);
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(sweep_words);

Acceptance::Acceptance(double beta)
    : of_step{acceptance_of(4 * beta), acceptance_of(8 * beta), acceptance_of(12 * beta)} {}

void metropolis_sweeps(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                       LaneStreams& streams, Words& spins) {
  HWY_DYNAMIC_DISPATCH(sweep_words)(layout, acceptance, sweeps, streams, spins);
}

}  // namespace fixscale
#endif
