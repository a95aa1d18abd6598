// The magnetisation and the lowest Fourier mode, from counts over the layers of the lattice.
// Highway includes this file once per instruction set.

#if defined(FIXSCALE_LAYERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_LAYERS_INL
#undef FIXSCALE_LAYERS_INL
#else
#define FIXSCALE_LAYERS_INL
#endif

#include <span>
#include <vector>

#include "lanes/counters-inl.hpp"
#include "observables/signs/measure.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The sums over the layers of one replica per column. Counts enter the mode relative to the
/// first layer's, which changes nothing but keeps a uniform lattice at exactly zero.
struct LayerSums {
  Reals first, total, real, imaginary;
};

/// Each has one bit for every site of a slice. One that is set adds the weight to its site's value.
template <std::size_t N>
struct WeightedPlanes {
  std::array<const std::uint64_t*, N> bits;
  std::array<double, N> weights;
  std::size_t spacing = kColumns;  ///< Integers from one word of a plane to the next.
};

template <std::size_t N>
HWY_INLINE void sum_layers(const LaneLayout& layout, std::size_t a, const SiteShares& shares,
                           WeightedPlanes<N> planes, std::array<LayerSums, 64>& layers) {
  const LaneLayout::Axis& axis = layout.axis(a);
  std::vector<std::size_t> first_layer(layout.words() / axis.extent);
  for (std::size_t i = 0, word = 0, left = axis.stride; i < first_layer.size(); ++i, ++word) {
    first_layer[i] = word * planes.spacing;
    if (--left > 0) continue;
    left = axis.stride;
    word += axis.stride * (axis.extent - 1);
  }
  for (std::size_t x = 0; x < axis.extent; ++x) {
    const StoredCounts<N> set(planes.bits, first_layer);
    for (const std::uint64_t*& bits : planes.bits) bits += axis.stride * planes.spacing;
    for (std::size_t place = 0; place < layout.replicas_per_column(); ++place) {
      LayerSums& layer = layers[place];
      std::uint64_t lanes = axis.first & layout.replica_bits(place);
      for (std::size_t at = x; at < layout.size(); at += axis.extent, lanes <<= axis.bit_stride) {
        const std::array<Bits, N> totals = set.totals(lanes);
        Reals count = times(to_reals(totals[0]), planes.weights[0]);
        for (std::size_t n = 1; n < N; ++n)
          count = hn::Add(count, times(to_reals(totals[n]), planes.weights[n]));
        if (at == 0) layer = {count, to_reals(none()), to_reals(none()), to_reals(none())};
        const Reals excess = hn::Sub(count, layer.first);
        layer.total = hn::Add(layer.total, count);
        layer.real = hn::Add(layer.real, times(excess, shares.cosines[at]));
        layer.imaginary = hn::Add(layer.imaginary, times(excess, shares.sines[at]));
      }
    }
  }
}

/// Sets `waves(replica)` for each replica of a slice.
template <std::size_t N, class WavesOf>
HWY_NOINLINE void measure_waves(const LaneLayout& layout, const SiteShares& shares,
                                const WeightedPlanes<N>& planes, const WavesOf& waves) {
  const std::size_t places = layout.replicas_per_column();
  std::array<LayerSums, 64> layers;
  for (std::size_t a = 0; a < static_cast<std::size_t>(layout.dim()); ++a) {
    sum_layers(layout, a, shares, planes, layers);
    for (std::size_t place = 0; place < places; ++place) {
      const Columns real = by_column(layers[place].real);
      const Columns imaginary = by_column(layers[place].imaginary);
      const Columns total = by_column(layers[place].total);
      for (std::size_t c = 0; c < kSliceColumns; ++c) {
        Waves& own = waves(c * places + place);
        own[0] = total[c];
        own[1 + 2 * a] = real[c];
        own[2 + 2 * a] = imaginary[c];
      }
    }
  }
}

/// Sets the magnetisation and the waves, and adds the mode, of each replica of a slice. A spin is
/// `offset` plus what the planes add.
template <std::size_t N>
void measure_layers(const LaneLayout& layout, const SiteShares& shares, SpinSums* sums,
                    double offset, const WeightedPlanes<N>& planes) {
  measure_waves(layout, shares, planes,
                [sums](std::size_t replica) -> Waves& { return sums[replica].waves; });
  const double share = 1.0 / layout.dim();
  for (SpinSums& replica : std::span(sums, kSliceColumns * layout.replicas_per_column())) {
    Waves& waves = replica.waves;
    replica.magnetization = waves[0] += offset * static_cast<double>(layout.volume());
    for (std::size_t k = 1; k < waves.size(); k += 2)
      replica.mode += share * (waves[k] * waves[k] + waves[k + 1] * waves[k + 1]);
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
