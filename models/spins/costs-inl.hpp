// What a move of colours costs, in single precision, for any number of couplings. Highway includes
// this file once per instruction set.

#if defined(FIXSCALE_COSTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_COSTS_INL
#undef FIXSCALE_COSTS_INL
#else
#define FIXSCALE_COSTS_INL
#endif

#include <bit>
#include <vector>

#include "lanes/floats-inl.hpp"
#include "spins/colours-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The words of floats that the lanes of a slice make.
inline constexpr std::size_t kGroups = 64 * kSliceColumns / kFloatLanes;

/// The two bytes of a group in one of some planes, which lie a slice apart.
HWY_INLINE const std::uint8_t* bytes_of(const std::uint64_t* planes, std::size_t plane,
                                        std::size_t group) {
  return reinterpret_cast<const std::uint8_t*>(planes + plane * kSliceColumns) + 2 * group;
}

/// beta times the change of the energy, for one kind of site. It is linear in the digits of the
/// shells' levels.
struct MoveCosts {
  static constexpr std::size_t kPlaces = 5;

  MoveCosts(const Colours& colours, std::size_t kind)
      : shells(colours.shells(kind, 1U << kPlaces)), has_field(colours.field_gap != 0) {
    double highest = 0;
    for (const Shell& shell : shells) {
      highest += colours.beta * shell.cost(0);
      for (std::size_t k = 0; (shell.levels - 1) >> k != 0; ++k)
        weights.push_back(static_cast<float>(-colours.beta * shell.per_level * (1U << k)));
    }
    offset = static_cast<float>(highest);
    if (!has_field) return;
    for (const double sign : {1, -1})
      weights.push_back(static_cast<float>(sign * colours.beta * colours.field_gap));
  }

  /// Writes one plane for each weight, and returns the end.
  template <class Row>
  HWY_INLINE std::uint64_t* note(const Row& row, std::size_t x, const typename Row::Spin& from,
                                 const typename Row::Spin& to, std::uint64_t* planes) const {
    const auto put = [&](Bits plane) HWY_ATTR {
      store(plane, planes, 0);
      planes += kSliceColumns;
    };
    for (const Shell& shell : shells) {
      const auto level = row.template level<kPlaces>(shell, x, from, to);
      HWY_UNROLL(5)
      for (std::size_t k = 0; k < kPlaces; ++k) {
        if ((shell.levels - 1) >> k != 0) put(level[k]);
      }
    }
    if (has_field) {
      put(from.is_first());
      put(to.is_first());
    }
    return planes;
  }
  [[nodiscard]] HWY_INLINE Floats of(const std::uint64_t* planes, std::size_t group) const {
    Floats sum = splat(offset);
    for (std::size_t n = 0; n < weights.size(); ++n)
      add_where(bytes_of(planes, n, group), weights[n], sum);
    return sum;
  }

  std::vector<Shell> shells;
  bool has_field;
  std::vector<float> weights;
  float offset = 0;
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
