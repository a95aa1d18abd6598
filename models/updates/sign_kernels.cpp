#include "updates/sign_kernels.hpp"

#include <cmath>
#include <cstdint>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "updates/sign_kernels.cpp"
#include <hwy/foreach_target.h>

#include "spins/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The lower half of the levels have s h > 0.
template <class Slice>
HWY_NOINLINE void flip_slice(const LaneLayout& layout, const Slice slice,
                             const Probability* acceptance, bool lazy, std::uint64_t sweeps,
                             LaneStreams& streams, std::size_t column, std::uint64_t* spins) {
  RandomLanes random(streams, column);
  constexpr std::size_t kCostly = Slice::kLevels / 2;
  for (std::uint64_t sweep = 0; sweep < sweeps; ++sweep) {
    for (Cursor site(layout); site.inside(); site.step()) {
      const Draw<kCostly> draw = random.bernoulli<kCostly>(acceptance);
      const Bits spin = load(spins, site.word);
      Bits accepted = look_up<kCostly>(slice.level(site, spin), [&](std::size_t level) HWY_ATTR {
        return level < kCostly ? draw.hit[kCostly - 1 - level] : draw.nearly_all;
      });
      if (HWY_UNLIKELY(lazy)) accepted = accepted & random.uniform();
      store(hn::Xor(spin, slice.present(site.word, accepted)), spins, site.word);
    }
  }
}

void sweep_words(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                 LaneStreams& streams, LaneSpins& spins) {
  const auto& probabilities = spins.occupied.empty() ? acceptance.of_even_flip : acceptance.of_flip;
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    flip_slice(layout, slice, probabilities.data(), acceptance.lazy, sweeps, streams, column,
               &spins.down[column]);
  });
}

/// An empty site proposes a random sign. From there on, both directions look at the same level.
template <std::size_t kDim>
void exchange_slice(const LaneLayout& layout, const Acceptance& acceptance, LaneStreams& streams,
                    std::size_t column, std::uint64_t* spins, std::uint64_t* occupied) {
  constexpr std::size_t kLevels = WithHoles<kDim>::kLevels;
  const WithHoles<kDim> slice{{spins}, occupied};
  const Probability* const probabilities = acceptance.of_exchange.data();
  const std::uint64_t bound = acceptance.levels_for_spin;
  const bool lazy = acceptance.lazy;
  RandomLanes random(streams, column);
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits present = load(occupied, site.word);
    const Bits spin = select(present, load(spins, site.word), random.uniform());
    const Draw<kLevels> draw = random.bernoulli<kLevels>(probabilities);
    const auto level = slice.level(site, spin);
    const Bits hit =
        look_up<kLevels - 1>(level, [&](std::size_t i) HWY_ATTR { return draw.hit[i]; });
    Bits accepted = select(hn::Xor(is_below(level, bound), present), draw.nearly_all, hit);
    if (HWY_UNLIKELY(lazy)) accepted = accepted & random.uniform();
    const Bits now = hn::Xor(present, accepted);
    store(now, occupied, site.word);
    store(hn::And(spin, now), spins, site.word);
  }
}

void exchange_words(const LaneLayout& layout, const Acceptance& acceptance, LaneStreams& streams,
                    LaneSpins& spins) {
  const auto sweep = layout.dim() == 2 ? exchange_slice<2> : exchange_slice<3>;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    sweep(layout, acceptance, streams, column, &spins.down[column], &spins.occupied[column]);
  }
}

template <class Slice>
HWY_NOINLINE void bond_slice(const LaneLayout& layout, const Slice slice,
                             const Probability& probability, LaneStreams& streams,
                             std::size_t column, std::uint64_t* bonds) {
  RandomLanes random(streams, column);
  const Bits used = all(layout.used_bits());
  const std::size_t words = layout.words();
  for (std::size_t first = 0; first < Slice::kDim; first += Slice::kAxesPerPass) {
    for (Cursor site(layout); site.inside(); site.step()) {
      HWY_UNROLL(3)
      for (std::size_t n = 0; n < Slice::kAxesPerPass; ++n) {
        const std::size_t a = Slice::kAxesPerPass == Slice::kDim ? n : first + n;
        const Bits drawn = random.bernoulli<1>(&probability).hit[0] & used;
        store(slice.satisfied(site, a, drawn), bonds, a * words + site.word);
      }
    }
  }
}

void bond_words(const LaneLayout& layout, const Probability& probability, const LaneSpins& spins,
                LaneStreams& streams, Words& bonds) {
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    bond_slice(layout, slice, probability, streams, column, &bonds[column]);
  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(sweep_words);
HWY_EXPORT(exchange_words);
HWY_EXPORT(bond_words);

// 0 -> s is proposed half as often as s -> 0, which the factor 2 in their ratio makes up for.
Acceptance::Acceptance(int dim, double beta, double cost) {
  for (int field = 1; field <= 2 * dim; ++field) {
    of_flip.push_back(acceptance_of(2 * beta * field));
    if (field % 2 == 0) of_even_flip.push_back(of_flip.back());
  }
  for (int field = 2 * dim; field >= -2 * dim; --field) {
    const double gain = beta * field - cost + std::numbers::ln2;
    of_exchange.push_back(acceptance_of(std::abs(gain)));
    if (gain > 0) ++levels_for_spin;
  }
}

void flip_sweeps(const LaneLayout& layout, const Acceptance& acceptance, std::uint64_t sweeps,
                 LaneStreams& streams, LaneSpins& spins) {
  HWY_DYNAMIC_DISPATCH(sweep_words)(layout, acceptance, sweeps, streams, spins);
}

void exchange_sweep(const LaneLayout& layout, const Acceptance& acceptance, LaneStreams& streams,
                    LaneSpins& spins) {
  HWY_DYNAMIC_DISPATCH(exchange_words)(layout, acceptance, streams, spins);
}

void draw_bonds(const LaneLayout& layout, const Probability& probability, const LaneSpins& spins,
                LaneStreams& streams, Words& bonds) {
  HWY_DYNAMIC_DISPATCH(bond_words)(layout, probability, spins, streams, bonds);
}

}  // namespace fixscale
#endif
