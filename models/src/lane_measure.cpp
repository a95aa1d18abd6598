#include "fixscale/models/lane_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lane_measure.cpp"
#include <hwy/foreach_target.h>

#include "layers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The binary digits of the number of neighbours that differ from `spin`.
template <std::size_t kDim>
HWY_INLINE std::array<Bits, 3> count_opposed(const Cursor& site, const std::uint64_t* spins,
                                             Bits spin) {
  std::array<Bits, 3> digits{none(), none(), none()};
  HWY_UNROLL(3)
  for (std::size_t a = 0; a < kDim; ++a) {
    const BitSum sum = add_bits(hn::Xor(spin, site.below(a, spins)),
                                hn::Xor(spin, site.above(a, spins)), digits[0]);
    digits = {sum.ones, hn::Xor(digits[1], sum.twos), hn::OrAnd(digits[2], digits[1], sum.twos)};
  }
  return digits;
}

/// Every term but the constant one, which needs the magnetisation.
template <std::size_t kDim>
void measure_local_terms(const LaneLayout& layout, const Probe& probe, const std::uint64_t* spins,
                         SpinSums* sums) {
  constexpr std::size_t kTerms = 2 * kDim;
  Counters<2 * kTerms> counters;
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits spin = load(spins, site.word);
    const auto [ones, twos, fours] = count_opposed<kDim>(site, spins, spin);
    const std::array<Bits, 6> terms{
        ones, twos, hn::And(ones, twos), fours, hn::And(ones, fours), hn::And(twos, fours)};
    std::array<Bits, 2 * kTerms> counted;
    for (std::size_t t = 0; t < kTerms; ++t) {
      counted[t] = terms[t];
      counted[kTerms + t] = hn::And(terms[t], spin);
    }
    counters.push(counted);
  }
  counters.finish();
  const std::size_t places = layout.replicas_per_column();
  for (std::size_t place = 0; place < places; ++place) {
    const std::array<Bits, 2 * kTerms> totals = counters.totals(layout.replica_bits(place));
    // Probe::add_term, for all columns at once.
    const auto weighted = [&](const Probe::Polynomial& factors, std::size_t first) HWY_ATTR {
      Reals sum = hn::Zero(RealTag());
      for (std::size_t t = 0; t < kTerms; ++t) {
        sum = hn::Add(sum, times(to_reals(totals[first + t]), factors[1 + t]));
      }
      return by_column(sum);
    };
    const Columns energy = weighted(probe.energy, 0);
    const Columns rate = weighted(probe.rate, 0);
    const Columns rate_down = weighted(probe.rate, kTerms);
    const Columns energy_rate = weighted(probe.energy_rate, 0);
    for (std::size_t c = 0; c < kSliceColumns; ++c) {
      sums[c * places + place] = {energy[c], 0, 0, rate[c], rate_down[c], energy_rate[c]};
    }
  }
}

void measure_words(const LaneLayout& layout, const Probe& probe, const Words& spins,
                   std::span<SpinSums> sums) {
  const auto measure_local = layout.dim() == 2 ? measure_local_terms<2> : measure_local_terms<3>;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    SpinSums* const slice_sums = &sums[column * layout.replicas_per_column()];
    measure_local(layout, probe, &spins[column], slice_sums);
    measure_layers<1>(layout, probe, slice_sums,
                      [slice = &spins[column]](std::size_t word)
                          HWY_ATTR { return std::array{load(slice, word)}; });
  }
  const auto volume = static_cast<double>(layout.volume());
  for (SpinSums& replica : sums)
    probe.add_term(0, volume, (volume - replica.magnetization) / 2, replica);
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_words);

void measure_lanes(const LaneLayout& layout, const Probe& probe, const Words& spins,
                   std::span<SpinSums> sums) {
  HWY_DYNAMIC_DISPATCH(measure_words)(layout, probe, spins, sums);
}

}  // namespace fixscale
#endif
