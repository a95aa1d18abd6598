#include "discrete/mean_spins.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "discrete/mean_spins.cpp"
#include <hwy/foreach_target.h>

#include "discrete/layers-inl.hpp"
#include "discrete/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

// The mean is odd in the field. Plane 0 has the sites of negative field, and plane j differs from
// it where the field has its j-th magnitude. The difference of their counts is the number of those
// fields that are positive, less the negative ones.
template <class Slice>
HWY_NOINLINE void mean_slice(const LaneLayout& layout, const SiteShares& shares, const Slice slice,
                             const double* means, Words& scratch, Waves* waves) {
  constexpr std::size_t kMiddle = Slice::kLevels / 2;
  constexpr std::size_t kPlanes = kMiddle + 1;
  scratch.resize(layout.words() * kPlanes * kSliceColumns);
  const auto plane = [planes = scratch.data()](std::size_t word, std::size_t j) {
    return planes + (word * kPlanes + j) * kSliceColumns;
  };
  for (Cursor site(layout); site.inside(); site.step()) {
    const auto at_level = split_by_level<Slice::kLevels>(slice.level(site, none()));
    Bits negative = none();
    HWY_UNROLL(6)
    for (std::size_t j = 1; j < kPlanes; ++j) negative = negative | at_level[kMiddle + j];
    hn::StoreU(negative, Tag(), plane(site.word, 0));
    HWY_UNROLL(6)
    for (std::size_t j = 1; j < kPlanes; ++j) {
      hn::StoreU(hn::Xor3(negative, at_level[kMiddle - j], at_level[kMiddle + j]), Tag(),
                 plane(site.word, j));
    }
  }
  std::array<double, kPlanes> weights{};
  for (std::size_t j = 1; j < kPlanes; ++j) weights[0] -= weights[j] = means[j * Slice::kSpacing];
  measure_waves(
      layout, shares, weights,
      [&](std::size_t word, Counters<kPlanes>& counters) HWY_ATTR {
        std::array<Bits, kPlanes> row;
        HWY_UNROLL(7)
        for (std::size_t j = 0; j < kPlanes; ++j) row[j] = hn::LoadU(Tag(), plane(word, j));
        counters.push(row);
      },
      [waves](std::size_t replica) -> Waves& { return waves[replica]; });
}

void mean_words(const LaneLayout& layout, const SiteShares& shares, const LaneSpins& spins,
                const double* means, Words& scratch, std::span<Waves> waves) {
  for_each_slice(layout, spins, [&](const auto& slice, std::size_t column) HWY_ATTR {
    mean_slice(layout, shares, slice, means, scratch,
               &waves[column * layout.replicas_per_column()]);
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
                        std::span<Waves> waves) {
  HWY_DYNAMIC_DISPATCH(mean_words)(layout, shares, spins, means_.data(), planes_, waves);
}

}  // namespace fixscale
#endif
