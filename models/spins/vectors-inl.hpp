// Vectors of N components in lanes, and their local fields. Highway includes this file once per
// instruction set.

#if defined(FIXSCALE_SPINS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_SPINS_INL
#undef FIXSCALE_SPINS_INL
#else
#define FIXSCALE_SPINS_INL
#endif

#include "spins/magnet/link_sums-inl.hpp"
#include "spins/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// One spin in all lanes. With kN = 0 the number of components is not known to the compiler.
template <std::size_t kN>
struct Spin {
  template <class Component>
  HWY_INLINE Spin(std::size_t components, const Component& component) : count(components) {
    for (std::size_t c = 0; c < size(); ++c) parts[c] = component(c);
  }
  HWY_INLINE static Spin read(std::size_t components, const float* from) {
    return {components,
            [&](std::size_t c) HWY_ATTR { return Floats::read(from + c * kFloatLanes); }};
  }
  HWY_INLINE static Spin everywhere(std::size_t components, const Direction& direction) {
    return {components, [&](std::size_t c) HWY_ATTR { return splat(direction[c]); }};
  }
  HWY_INLINE void write(float* to) const {
    for (std::size_t c = 0; c < size(); ++c) parts[c].write(to + c * kFloatLanes);
  }

  [[nodiscard]] HWY_INLINE std::size_t size() const { return kN > 0 ? kN : count; }
  [[nodiscard]] HWY_INLINE Floats dot(const Spin& other) const {
    Floats sum = parts[0] * other.parts[0];
    for (std::size_t c = 1; c < size(); ++c) sum += parts[c] * other.parts[c];
    return sum;
  }
  HWY_INLINE void add(const Floats& factor, const Spin& other) {
    for (std::size_t c = 0; c < size(); ++c) parts[c] += factor * other.parts[c];
  }

  std::array<Floats, kN == 0 ? kMostComponents : kN> parts;
  std::size_t count;
};

/// The energy of a spin of three components from the anisotropies of its site.
template <std::size_t kN>
HWY_INLINE Floats anisotropy_energy(std::span<const Vectors::Anisotropy> terms,
                                    const Spin<kN>& spin) {
  Floats energy = splat(0);
  for (const Vectors::Anisotropy& term : terms) {
    const Floats along = spin.dot(Spin<kN>::everywhere(spin.size(), term.axis));
    Floats product = splat(-term.constant);
    for (int power = 0; power < term.power; power += 2) product = product * (along * along);
    energy += product;
  }
  return energy;
}

/// The neighbours of one row. With tables it holds only until another row changes, or has one too.
/// A place within it counts floats from its first site.
template <std::size_t kN>
class SpinRow {
 public:
  HWY_INLINE SpinRow(const Vectors& spins, std::size_t row)
      : components_(spins.spin.components),
        values_(spins.values.data()),
        own_(values_ + spins.index(spins.lattice.first_word(row))),
        field_(spins.has_field ? &spins.rounded.field : nullptr) {
    if (spins.tables) {
      spins.tables->sum_other_rows(values_, row, spins.lattice.length(), spins.row_fields.data());
      others_ = spins.row_fields.data();
      within_ = spins.tables->within(row);
      tensors_ = spins.tables->tensors();
      return;
    }
    taps_ = spins.taps(row);
    plain_ = spins.is_plain(row);
    const std::span<const RowLattice::Neighbour> neighbours = spins.lattice.neighbours(row);
    count_ = neighbours.size();
    for (std::size_t n = 0; !plain_ && n < count_; ++n)
      couplings_[n] = spins.rounded.couplings[neighbours[n].link] *
                      static_cast<float>(spins.lattice.factor(row, n));
  }

  /// The floats of a site.
  [[nodiscard]] HWY_INLINE std::size_t step() const {
    return (kN > 0 ? kN : components_) * kFloatLanes;
  }
  [[nodiscard]] HWY_INLINE Spin<kN> own(std::size_t place) const {
    return Spin<kN>::read(components_, own_ + place);
  }
  [[nodiscard]] HWY_INLINE Spin<kN> other(std::size_t n, std::size_t place) const {
    return Spin<kN>::read(components_, values_ + taps_[n] + place);
  }

  [[nodiscard]] HWY_INLINE float coupling(std::size_t n) const {
    return plain_ ? 1 : couplings_[n];
  }

  /// Calls `visit(i, field)` for each of these sites, with H plus the sum of J s over its
  /// neighbours.
  template <class Visit>
  HWY_INLINE void for_sites(const RowLattice::Batch batch, const Visit& visit) const {
    const bool six = plain_ && count_ == 6;
    // Copies, which the compiler may keep in registers while spins are written.
    const std::size_t components = components_;
    std::array<const float*, 6> from{};
    for (std::size_t n = 0; six && n < from.size(); ++n) from[n] = values_ + taps_[n];
    const Direction* const outer = field_;
    const auto of_links = [&](std::size_t place) HWY_ATTR {
      if (HWY_LIKELY(six)) {
        return Spin<kN>(components, [&](std::size_t c) HWY_ATTR {
          const auto part = [&](std::size_t n) HWY_ATTR {
            return Floats::read(from[n] + place + c * kFloatLanes);
          };
          return (part(0) + part(1)) + (part(2) + part(3)) + (part(4) + part(5));
        });
      }
      Spin<kN> sum(components, [](std::size_t) HWY_ATTR { return splat(0); });
      if constexpr (kN != 2) {
        if (others_ != nullptr) sum_tables(place, sum);
      }
      for (std::size_t n = 0; n < count_; ++n) sum.add(splat(coupling(n)), other(n, place));
      return sum;
    };
    for (std::size_t i = 0; i < batch.count; ++i) {
      Spin<kN> field = of_links(batch.site(i) * step());
      if (HWY_UNLIKELY(outer != nullptr)) {
        for (std::size_t c = 0; c < field.size(); ++c) field.parts[c] += splat((*outer)[c]);
      }
      visit(i, field);
    }
  }

 private:
  HWY_INLINE void sum_tables(std::size_t place, Spin<kN>& field) const {
    for (std::size_t p = 0; p < kParts; ++p) {
      FieldSums<1> site;
      for (std::size_t c = 0; c < 3; ++c)
        site.sums[c] = hn::Load(FloatTag(), others_ + place + c * kFloatLanes + p * kPartLanes);
      site.add(values_ + place + p * kPartLanes, within_, tensors_);
      for (std::size_t c = 0; c < 3; ++c) field.parts[c].parts[p] = site.sums[c];
    }
  }

  std::size_t components_;
  const float* values_;
  const float* own_;
  const std::size_t* taps_ = nullptr;
  bool plain_ = false;
  const Direction* field_;
  std::array<float, kMostNeighbours> couplings_;
  std::size_t count_ = 0;
  // With tables: the fields from other rows, and the links within this one.
  const float* others_ = nullptr;
  LinkTables::Taps within_;
  const LinkTables::Tensor* tensors_ = nullptr;
};

/// Calls `work<kN>()`. The portable target has one version for all N, which gives the same numbers.
template <class Work>
HWY_INLINE void with_components(const Vectors& spins, const Work& work) {
  if constexpr (HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128) {
    if (spins.spin.components == 2) return work.template operator()<2>();
    if (spins.spin.components == 3) return work.template operator()<3>();
  }
  work.template operator()<0>();
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
