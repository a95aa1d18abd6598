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

/// Adds offset + factor * values to one member of the sums of the slice's `place`th replicas.
HWY_INLINE void deliver(const LaneLayout& layout, std::size_t place, Reals values, double factor,
                        double offset, double SpinSums::*member, SpinSums* sums) {
  std::array<double, kSliceColumns> columns;
  hn::StoreU(values, RealTag(), columns.data());
  for (std::size_t c = 0; c < kSliceColumns; ++c) {
    sums[c * layout.replicas_per_column() + place].*member += offset + factor * columns[c];
  }
}

template <std::size_t kDim>
void measure_energy(const LaneLayout& layout, const std::uint64_t* spins, SpinSums* sums) {
  Counter broken;
  for (Cursor site(layout); site.inside(); site.step()) {
    const Bits spin = load(spins, site.word);
    HWY_UNROLL(3)
    for (std::size_t a = 0; a < kDim; ++a) broken.push(hn::Xor(spin, site.below(a, spins)));
  }
  broken.finish();
  for (std::size_t place = 0; place < layout.replicas_per_column(); ++place) {
    deliver(layout, place, to_reals(broken.total(layout.replica_bits(place))), 2,
            -static_cast<double>(kDim * layout.volume()), &SpinSums::energy, sums);
  }
}

/// The sums over the layers of one replica per column. Counts enter the mode relative to the
/// first layer's, which changes nothing but keeps a uniform lattice at exactly zero.
struct LayerSums {
  Reals first, total, real, imaginary;
};

void measure_layers(const LaneLayout& layout, std::size_t a, const Phases& phases,
                    const std::uint64_t* spins, SpinSums* sums) {
  const LaneLayout::Axis& axis = layout.axis(a);
  const std::size_t places = layout.replicas_per_column();
  std::array<LayerSums, 64> layers;
  for (std::size_t x = 0; x < axis.extent; ++x) {
    Counter down;
    for (std::size_t start = x * axis.stride; start < layout.words();
         start += axis.stride * axis.extent) {
      for (std::size_t i = 0; i < axis.stride; ++i) down.push(load(spins, start + i));
    }
    down.finish();
    for (std::size_t place = 0; place < places; ++place) {
      LayerSums& layer = layers[place];
      std::uint64_t lanes = axis.first & layout.replica_bits(place);
      for (std::size_t at = x; at < layout.size(); at += axis.extent, lanes <<= axis.bit_stride) {
        const Reals count = to_reals(down.total(lanes));
        if (at == 0) layer = {count, to_reals(none()), to_reals(none()), to_reals(none())};
        const Reals excess = hn::Sub(count, layer.first);
        layer.total = hn::Add(layer.total, count);
        layer.real = hn::Add(layer.real, times(excess, phases.real[at]));
        layer.imaginary = hn::Add(layer.imaginary, times(excess, phases.imaginary[at]));
      }
    }
  }
  for (std::size_t place = 0; place < places; ++place) {
    const LayerSums& layer = layers[place];
    const Reals norm =
        hn::Add(hn::Mul(layer.real, layer.real), hn::Mul(layer.imaginary, layer.imaginary));
    deliver(layout, place, norm, 4.0 / layout.dim(), 0, &SpinSums::mode, sums);
    if (a == 0) {
      deliver(layout, place, layer.total, -2, static_cast<double>(layout.volume()),
              &SpinSums::magnetization, sums);
    }
  }
}

void measure_words(const LaneLayout& layout, const Phases& phases, const Words& spins,
                   std::span<SpinSums> sums) {
  std::fill(sums.begin(), sums.end(), SpinSums{});
  for (std::size_t column = 0; column < kColumns; column += kSliceColumns) {
    SpinSums* const slice_sums = &sums[column * layout.replicas_per_column()];
    (layout.dim() == 2 ? measure_energy<2> : measure_energy<3>)(layout, &spins[column], slice_sums);
    for (std::size_t a = 0; a < static_cast<std::size_t>(layout.dim()); ++a) {
      measure_layers(layout, a, phases, &spins[column], slice_sums);
    }
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_words);

void measure_lanes(const LaneLayout& layout, const Phases& phases, const Words& spins,
                   std::span<SpinSums> sums) {
  HWY_DYNAMIC_DISPATCH(measure_words)(layout, phases, spins, sums);
}

}  // namespace fixscale
#endif
