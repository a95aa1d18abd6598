#include "observables/signs/mean_spins.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observables/signs/mean_spins.cpp"
#include <hwy/foreach_target.h>

#include "observables/signs/layers-inl.hpp"
#include "spins/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

// The mean is odd in the field. Plane j has the sites of negative field, but is inverted where the
// field has its j-th magnitude. Its count is that of all negative fields, plus the number of the
// j-th ones that are positive, less the negative ones. The weights are the means less a multiple of
// the field, chosen so that they add up to zero; the first of those counts then cancels. The
// field's own waves are multiples of the spins'.
template <class Slice>
HWY_NOINLINE void mean_slice(const LaneLayout& layout, const SiteShares& shares, const Slice slice,
                             const double* means, const SpinSums* sums, Words& scratch,
                             Waves* waves) {
  constexpr std::size_t kPlanes = Slice::kLevels / 2;
  scratch.resize(layout.words() * kPlanes * kSliceColumns);
  std::uint64_t* out = scratch.data();
  for (Cursor site(layout); site.inside(); site.step()) {
    const auto at_level = split_by_level<Slice::kLevels>(slice.level(site, none()));
    Bits negative = none();
    HWY_UNROLL(6)
    for (std::size_t j = 1; j <= kPlanes; ++j) negative = negative | at_level[kPlanes + j];
    HWY_UNROLL(6)
    for (std::size_t j = 1; j <= kPlanes; ++j, out += kSliceColumns)
      store(hn::Xor3(negative, at_level[kPlanes - j], at_level[kPlanes + j]), out, 0);
  }
  constexpr std::size_t kSumOfFields = Slice::kSpacing * kPlanes * (kPlanes + 1) / 2;
  double per_field = 0;
  for (std::size_t j = 1; j <= kPlanes; ++j) per_field += means[j * Slice::kSpacing] / kSumOfFields;
  WeightedPlanes<kPlanes> planes{{}, {}, kPlanes * kSliceColumns};
  for (std::size_t j = 0; j < kPlanes; ++j) {
    const std::size_t field = (j + 1) * Slice::kSpacing;
    planes.bits[j] = &scratch[j * kSliceColumns];
    planes.weights[j] = means[field] - per_field * static_cast<double>(field);
  }
  measure_waves(layout, shares, planes,
                [waves](std::size_t replica) -> Waves& { return waves[replica]; });
  for (std::size_t replica = 0; replica < kSliceColumns * layout.replicas_per_column(); ++replica) {
    for (std::size_t k = 0; k < 1 + 2 * Slice::kDim; ++k) {
      const double neighbours = 2 * (Slice::kDim - 1 + shares.cosines[k == 0 ? 0 : 1]);
      waves[replica][k] += per_field * neighbours * sums[replica].waves[k];
    }
  }
}

void mean_words(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                const double* means, std::span<const SpinSums> sums, Words& scratch,
                std::span<Waves> waves) {
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    const std::size_t first = column * layout.replicas_per_column();
    mean_slice(layout, shares, slice, means, &sums[first], scratch, &waves[first]);
  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(mean_words);

MeanSpins::MeanSpins(double beta, std::optional<double> cost) {
  for (std::size_t field = 0; field < means_.size(); ++field)
    means_[field] = mean_spin(beta * static_cast<double>(field), cost);
}

void MeanSpins::measure(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                        std::span<const SpinSums> sums, std::span<Waves> waves) {
  HWY_DYNAMIC_DISPATCH(mean_words)(layout, shares, spins, means_.data(), sums, planes_, waves);
}

}  // namespace fixscale
#endif
