// How a move visits all vector spins, and keeps their ghosts. Highway includes this file once per
// instruction set.

#if defined(FIXSCALE_VECTOR_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_VECTOR_SWEEPS_INL
#undef FIXSCALE_VECTOR_SWEEPS_INL
#else
#define FIXSCALE_VECTOR_SWEEPS_INL
#endif

#include <optional>
#include <vector>

#include "spins/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// Lane i of the ghost is lane i + turn of the site.
HWY_INLINE void write_ghost(const float* site, std::size_t floats, std::size_t turn, float* ghost) {
  for (std::size_t word = 0; word < floats; word += kFloatLanes) {
    if (turn % kPartLanes == 0) {
      Floats::of([&](std::size_t p) HWY_ATTR {
        return hn::LoadU(FloatTag(), site + word + (p * kPartLanes + turn) % kFloatLanes);
      }).write(ghost + word);
    } else {
      // There are at least two replicas, so lanes move in pairs.
      for (std::size_t lane = 0; lane < kFloatLanes; lane += 2)
        hwy::CopyBytes<2 * sizeof(float)>(site + word + (lane + turn) % kFloatLanes,
                                          ghost + word + lane);
    }
  }
}

/// Repeats the sites at the ends of a row in its ghosts.
HWY_INLINE void write_ghosts(const Vectors& spins, std::size_t x, std::size_t step, float* site) {
  const std::size_t length = spins.lattice.length();
  const std::size_t reach = spins.lattice.reach();
  const auto write = [&](float* ghost, std::size_t turn, std::size_t end) HWY_ATTR {
    write_ghost(site, step, turn, ghost);
    if (HWY_LIKELY(spins.ends.empty())) return;
    for (std::size_t word = 0; word < step; word += kFloatLanes)
      (Floats::read(ghost + word) * Floats::read(&spins.ends[end])).write(ghost + word);
  };
  if (x < reach) write(site + length * step, spins.replicas(), kFloatLanes);
  if (x + reach >= length) write(site - length * step, kFloatLanes - spins.replicas(), 0);
}

/// Lets `change(spin, row, x)` change every spin, whatever its neighbours are.
template <std::size_t kN, class Change>
HWY_NOINLINE void change_spins(Vectors& spins, const Change change) {
  const std::size_t components = kN > 0 ? kN : spins.spin.components;
  const std::size_t step = components * kFloatLanes;
  const RowLattice& lattice = spins.lattice;
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    float* site = &spins.values[spins.index(lattice.first_word(row))];
    for (std::size_t x = 0; x < lattice.length(); ++x, site += step) {
      auto spin = Spin<kN>::read(components, site);
      change(spin, row, x);
      spin.write(site);
      write_ghosts(spins, x, step, site);
    }
  }
}

/// A step that is reversible in the local field, and is then accepted as Metropolis would accept
/// the change of the anisotropies' energy, is reversible with them (delayed acceptance).
class AnisotropyCheck {
 public:
  explicit AnisotropyCheck(Vectors& spins)
      : spins_(spins),
        before_(spins.index(spins.lattice.length())),
        thresholds_(spins.lattice.length() * kFloatLanes) {}

  HWY_NOINLINE void remember(const float* row, const RowLattice::Batch& batch) {
    for (std::size_t i = 0; i < batch.count; ++i)
      Spin<3>::read(3, row + batch.site(i) * kFloatsOfASite).write(&before_[i * kFloatsOfASite]);
  }

  /// Takes back the steps since then that it rejects.
  HWY_NOINLINE void decide(float* row, const RowLattice::Batch& batch, std::size_t kind) {
    draw_thresholds(spins_.updates.state.data(), batch.count, thresholds_.data());
    for (std::size_t i = 0; i < batch.count; ++i) {
      float* const site = row + batch.site(i) * kFloatsOfASite;
      auto spin = Spin<3>::read(3, &before_[i * kFloatsOfASite]);
      const auto moved = Spin<3>::read(3, site);
      const Floats cost =
          splat(spins_.rounded.beta) * (anisotropy_energy(spins_.anisotropies[kind], moved) -
                                        anisotropy_energy(spins_.anisotropies[kind], spin));
      const Floats accepted = can_pay(Floats::read(&thresholds_[i * kFloatLanes]), cost);
      for (std::size_t c = 0; c < 3; ++c)
        spin.parts[c] = spin.parts[c] ^ (accepted & (spin.parts[c] ^ moved.parts[c]));
      spin.write(site);
    }
  }

 private:
  Vectors& spins_;
  FloatWords before_, thresholds_;
};

/// The sites of one batch.
template <std::size_t kN>
struct Sites {
  /// Lets `change(spin, field, i)` change each, in a way that is reversible in that field.
  template <class Change>
  HWY_NOINLINE HWY_FLATTEN void change(const Change change) const {
    const std::size_t stride = batch.stride * row.step();
    float* const first = own + batch.first * row.step();
    if (HWY_UNLIKELY(check != nullptr)) check->remember(own, batch);
    row.for_sites(batch, [&](std::size_t i, const Spin<kN>& field) HWY_ATTR {
      auto spin = Spin<kN>::read(field.size(), first + i * stride);
      change(spin, field, i);
      spin.write(first + i * stride);
    });
    if (HWY_UNLIKELY(check != nullptr)) check->decide(own, batch, kind);
  }

  const SpinRow<kN>& row;
  float* own;
  RowLattice::Batch batch;
  std::size_t first_word;  ///< Of the row.
  std::size_t kind;
  AnisotropyCheck* check;
};

/// Gives all sites to `update(sites)`, batch after batch.
template <class Update>
HWY_INLINE void sweep_batches(Vectors& spins, const Update& update) {
  const RowLattice& lattice = spins.lattice;
  const std::vector<RowLattice::Batch> batches = lattice.batches();
  std::optional<AnisotropyCheck> check;
  if (spins.anisotropy_action > 0) check.emplace(spins);

  with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
    for (std::size_t row = 0; row < lattice.rows(); ++row) {
      const SpinRow<kN> neighbours(spins, row);
      float* const own = &spins.values[spins.index(lattice.first_word(row))];
      const std::size_t step = neighbours.step();
      for (const RowLattice::Batch& batch : batches) {
        update(Sites<kN>{neighbours, own, batch, lattice.first_word(row), lattice.kind(row),
                         check ? &*check : nullptr});
        write_ghosts(spins, batch.first, step, own + batch.first * step);
        if (const std::size_t last = batch.site(batch.count - 1); last != batch.first)
          write_ghosts(spins, last, step, own + last * step);
      }
    }
  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
