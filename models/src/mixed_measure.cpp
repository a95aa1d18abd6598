#include "fixscale/models/mixed_kernels.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mixed_measure.cpp"
#include <hwy/foreach_target.h>

#include "fields-inl.hpp"
#include "layers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

constexpr std::array<double MixedSums::*, 9> kLocalSums{
    &MixedSums::energy,   &MixedSums::rate, &MixedSums::rate_down, &MixedSums::energy_rate,
    &MixedSums::occupied, &MixedSums::rise, &MixedSums::fall,      &MixedSums::exchange_energy,
    &MixedSums::filling};

/// Counts the sites of one state by their field, and adds their shares.
template <class Slice>
void measure_state(const LaneLayout& layout, const MixedProbe& probe, const Slice slice,
                   MixedProbe::State state, MixedSums* sums) {
  constexpr std::size_t kLevels = Slice::kLevels;
  const Bits want_down = all(state == MixedProbe::kDown ? ~std::uint64_t{0} : 0);
  const Bits want_empty = all(state == MixedProbe::kEmpty ? ~std::uint64_t{0} : 0);
  Counters<kLevels> counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits wanted = hn::AndNot(hn::Xor(load(slice.spins, site.word), want_down),
                                   hn::Xor(slice.present(site.word), want_empty));
    const Digits level = slice.level(site, none());
    std::array<Bits, kLevels> at_level;
    HWY_UNROLL(13)
    for (std::size_t i = 0; i < kLevels; ++i) {
      const auto has = [&](std::size_t k)
                           HWY_ATTR { return (i >> k & 1) != 0 ? level[k] : hn::Not(level[k]); };
      at_level[i] = hn::And(hn::And(wanted, hn::And(has(3), has(2))), hn::And(has(1), has(0)));
    }
    counters.push(at_level);
  }
  counters.finish();
  const std::size_t places = layout.replicas_per_column();
  for (std::size_t place = 0; place < places; ++place) {
    const std::array<Bits, kLevels> counts = counters.totals(layout.replica_bits(place));
    for (const auto member : kLocalSums) {
      Reals sum = hn::Zero(RealTag());
      for (std::size_t i = 0; i < kLevels; ++i) {
        sum = hn::Add(sum,
                      times(to_reals(counts[i]), probe.shares[state][i * Slice::kSpacing].*member));
      }
      const Columns columns = by_column(sum);
      for (std::size_t c = 0; c < kSliceColumns; ++c)
        sums[c * places + place].*member += columns[c];
    }
  }
}

void measure_mixed_words(const LaneLayout& layout, const MixedProbe& probe, const Kinds& kinds,
                         const Words& spins, std::span<MixedSums> sums) {
  std::ranges::fill(sums, MixedSums{});
  for_each_slice(layout, kinds, spins, [&](const auto slice, std::size_t column) HWY_ATTR {
    MixedSums* const slice_sums = &sums[column * layout.replicas_per_column()];
    for (const auto state : {MixedProbe::kUp, MixedProbe::kDown, MixedProbe::kEmpty}) {
      if (state != MixedProbe::kEmpty || probe.exchanges)
        measure_state(layout, probe, slice, state, slice_sums);
    }
    measure_layers<2>(layout, probe.waves, slice_sums, [&](std::size_t word) HWY_ATTR {
      const Bits down = load(slice.spins, word);
      return std::array{down, hn::Or(down, hn::Not(slice.present(word)))};
    });
  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_mixed_words);

MixedProbe::MixedProbe(int dim, int size, double beta, std::optional<double> cost)
    : waves(dim, size, beta), exchanges(cost.has_value()) {
  const auto heat_bath = [](double action) { return 1 / (1 + std::exp(action)); };
  for (int level = 0; level <= 4 * dim; ++level) {
    MixedSums& empty = shares[kEmpty][static_cast<std::size_t>(level)];
    for (const State state : {kUp, kDown}) {
      MixedSums& site = shares[state][static_cast<std::size_t>(level)];
      const double alignment = state == kUp ? 2 * dim - level : level - 2 * dim;
      site.occupied = 1;
      site.energy = -alignment / 2;
      site.rate = heat_bath(2 * beta * alignment);
      site.rate_down = state == kDown ? site.rate : 0;
      site.energy_rate = site.rate * 2 * alignment;
      if (!cost) continue;
      const double leave = heat_bath(beta * alignment - *cost);
      const double enter = heat_bath(*cost - beta * alignment);
      (state == kUp ? site.fall : site.rise) = leave;
      site.exchange_energy = leave * alignment;
      site.filling = -leave;
      (state == kUp ? empty.rise : empty.fall) = enter;
      empty.exchange_energy -= enter * alignment;
      empty.filling += enter;
    }
  }
}

void measure_mixed(const LaneLayout& layout, const MixedProbe& probe, const Kinds& kinds,
                   const Words& spins, std::span<MixedSums> sums) {
  HWY_DYNAMIC_DISPATCH(measure_mixed_words)(layout, probe, kinds, spins, sums);
}

}  // namespace fixscale
#endif
