// The sums over the links in `LinkTables`. Highway includes this file once per instruction set.

#if defined(FIXSCALE_LINK_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_LINK_SUMS_INL
#undef FIXSCALE_LINK_SUMS_INL
#else
#define FIXSCALE_LINK_SUMS_INL
#endif

#include <cmath>

#include "lanes/floats-inl.hpp"
#include "spins/magnet/link_tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

inline constexpr std::size_t kFloatsOfASite = 3 * kFloatLanes;

/// a b + c with one rounding, on every target.
HWY_INLINE hn::Vec<FloatTag> fused(hn::Vec<FloatTag> a, hn::Vec<FloatTag> b, hn::Vec<FloatTag> c) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  std::array<std::array<float, kPartLanes>, 3> lanes;
  hn::StoreU(a, FloatTag(), lanes[0].data());
  hn::StoreU(b, FloatTag(), lanes[1].data());
  hn::StoreU(c, FloatTag(), lanes[2].data());
  for (std::size_t i = 0; i < kPartLanes; ++i)
    lanes[2][i] = std::fma(lanes[0][i], lanes[1][i], lanes[2][i]);
  return hn::LoadU(FloatTag(), lanes[2].data());
#else
  return hn::MulAdd(a, b, c);
#endif
}

/// The fields of successive sites, in one vector's share of their lanes.
template <std::size_t kSites>
struct FieldSums {
  /// `spins` points to that share of word 0, moved along the row to the first of these sites.
  HWY_INLINE void add(const float* spins, const LinkTables::Taps& taps,
                      const LinkTables::Tensor* tensors) {
    const FloatTag tag;
    for (const LinkTables::Tap& tap : taps.scalars) {
      const float* const from = spins + std::size_t{tap.word} * kFloatsOfASite;
      const auto coupling = hn::Set(tag, tap.coupling);
      HWY_UNROLL(32)
      for (std::size_t i = 0; i < 3 * kSites; ++i)
        sums[i] = fused(coupling, hn::Load(tag, from + i * kFloatLanes), sums[i]);
    }
    for (const LinkTables::TensorTap& tap : taps.tensors) {
      const float* const from = spins + std::size_t{tap.word} * kFloatsOfASite;
      const LinkTables::Tensor& tensor = tensors[tap.tensor];
      HWY_UNROLL(3)
      for (std::size_t c = 0; c < 3; ++c) {
        const auto to_x = hn::Set(tag, tensor[c]);
        const auto to_y = hn::Set(tag, tensor[3 + c]);
        const auto to_z = hn::Set(tag, tensor[6 + c]);
        HWY_UNROLL(16)
        for (std::size_t i = 0; i < 3 * kSites; i += 3) {
          const auto part = hn::Load(tag, from + (i + c) * kFloatLanes);
          sums[i] = fused(to_x, part, sums[i]);
          sums[i + 1] = fused(to_y, part, sums[i + 1]);
          sums[i + 2] = fused(to_z, part, sums[i + 2]);
        }
      }
    }
  }

  hn::Vec<FloatTag> sums[3 * kSites];  // NOLINT(modernize-avoid-c-arrays): as in `Floats`
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
