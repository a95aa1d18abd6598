#include "spins/magnet/link_tables.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spins/magnet/link_sums.cpp"
#include <hwy/foreach_target.h>

#include "spins/magnet/link_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// As many as leave four registers free.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
constexpr std::size_t kMostSitesAtOnce = 1;
#else
constexpr std::size_t kMostSitesAtOnce = HWY_TARGET == HWY_AVX2 ? 4 : 9;
#endif

template <std::size_t kSites>
HWY_NOINLINE void sum_sites(const LinkTables& links, const LinkTables::Taps& taps,
                            std::size_t sites, const float* spins, float* fields) {
  if constexpr (kSites > 1) {
    if (sites < kSites) return sum_sites<kSites - 1>(links, taps, sites, spins, fields);
  }
  for (std::size_t lane = 0; lane < kFloatLanes; lane += kPartLanes) {
    FieldSums<kSites> block;
    HWY_UNROLL(32)
    for (auto& sum : block.sums) sum = hn::Zero(FloatTag());
    block.add(spins + lane, taps, links.tensors());
    HWY_UNROLL(32)
    for (std::size_t i = 0; i < 3 * kSites; ++i)
      hn::Store(block.sums[i], FloatTag(), fields + lane + i * kFloatLanes);
  }
}

void sum_other_row_words(const LinkTables& links, const float* spins, std::size_t row,
                         std::size_t sites, float* fields) {
  const LinkTables::Taps taps = links.to_other_rows(row);
  const std::size_t blocks = (sites + kMostSitesAtOnce - 1) / kMostSitesAtOnce;
  for (std::size_t block = 0; block < blocks; ++block) {
    const std::size_t first = block * sites / blocks;
    sum_sites<kMostSitesAtOnce>(links, taps, (block + 1) * sites / blocks - first,
                                spins + first * kFloatsOfASite, fields + first * kFloatsOfASite);
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(sum_other_row_words);

void LinkTables::sum_other_rows(const float* spins, std::size_t row, std::size_t sites,
                                float* fields) const {
  HWY_DYNAMIC_DISPATCH(sum_other_row_words)(*this, spins, row, sites, fields);
}

}  // namespace fixscale
#endif
