#include "fixscale/models/lane_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lane_measure.cpp"
#include <hwy/foreach_target.h>

#include "vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

using RealTag = hn::Rebind<double, Tag>;
using Reals = hn::Vec<RealTag>;

HWY_INLINE Reals to_reals(Bits counts) {
  return hn::ConvertTo(RealTag(), hn::BitCast(hn::RebindToSigned<Tag>(), counts));
}
HWY_INLINE Reals times(Reals values, double factor) {
  return hn::Mul(values, hn::Set(RealTag(), factor));
}

using Columns = std::array<double, kSliceColumns>;

HWY_INLINE Columns by_column(Reals values) {
  Columns columns;
  hn::StoreU(values, RealTag(), columns.data());
  return columns;
}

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

/// The sums over the layers of one replica per column. Counts enter the mode relative to the
/// first layer's, which changes nothing but keeps a uniform lattice at exactly zero.
struct LayerSums {
  Reals first, total, real, imaginary;
};

void measure_layers(const LaneLayout& layout, std::size_t a, const Probe& probe,
                    const std::uint64_t* spins, SpinSums* sums) {
  const LaneLayout::Axis& axis = layout.axis(a);
  const std::size_t places = layout.replicas_per_column();
  std::array<LayerSums, 64> layers;
  for (std::size_t x = 0; x < axis.extent; ++x) {
    Counters<1> down;
    for (std::size_t start = x * axis.stride; start < layout.words();
         start += axis.stride * axis.extent) {
      for (std::size_t i = 0; i < axis.stride; ++i) down.push({load(spins, start + i)});
    }
    down.finish();
    for (std::size_t place = 0; place < places; ++place) {
      LayerSums& layer = layers[place];
      std::uint64_t lanes = axis.first & layout.replica_bits(place);
      for (std::size_t at = x; at < layout.size(); at += axis.extent, lanes <<= axis.bit_stride) {
        const Reals count = to_reals(down.totals(lanes)[0]);
        if (at == 0) layer = {count, to_reals(none()), to_reals(none()), to_reals(none())};
        const Reals excess = hn::Sub(count, layer.first);
        layer.total = hn::Add(layer.total, count);
        layer.real = hn::Add(layer.real, times(excess, probe.cosines[at]));
        layer.imaginary = hn::Add(layer.imaginary, times(excess, probe.sines[at]));
      }
    }
  }
  for (std::size_t place = 0; place < places; ++place) {
    const LayerSums& layer = layers[place];
    const Columns norm = by_column(
        hn::Add(hn::Mul(layer.real, layer.real), hn::Mul(layer.imaginary, layer.imaginary)));
    const Columns down = by_column(layer.total);
    const auto volume = static_cast<double>(layout.volume());
    const double share = 4.0 / layout.dim();
    for (std::size_t c = 0; c < kSliceColumns; ++c) {
      SpinSums& replica = sums[c * places + place];
      replica.mode += share * norm[c];
      if (a > 0) continue;
      replica.magnetization = volume - 2 * down[c];
      probe.add_term(0, volume, down[c], replica);
    }
  }
}

void measure_words(const LaneLayout& layout, const Probe& probe, const Words& spins,
                   std::span<SpinSums> sums) {
  const auto measure_local = layout.dim() == 2 ? measure_local_terms<2> : measure_local_terms<3>;
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    SpinSums* const slice_sums = &sums[column * layout.replicas_per_column()];
    measure_local(layout, probe, &spins[column], slice_sums);
    for (std::size_t a = 0; a < static_cast<std::size_t>(layout.dim()); ++a) {
      measure_layers(layout, a, probe, &spins[column], slice_sums);
    }
  }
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
