#include <algorithm>
#include <cmath>
#include <numeric>

#include "updates/move.hpp"
#include "updates/vector_kernels.hpp"

namespace fixscale::vectors {
namespace {

/// The part of `direction` across `normal`, with the length 1. It is `direction` if there is none.
Direction made_across(Direction direction, const SpinVector& normal) {
  const double share = std::inner_product(normal.begin(), normal.end(), direction.begin(), 0.0) /
                       std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
  SpinVector rest{};
  for (std::size_t c = 0; c < rest.size(); ++c) rest[c] = direction[c] - share * normal[c];
  const double length = std::sqrt(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0));
  for (std::size_t c = 0; length > 1e-6 && c < rest.size(); ++c)
    direction[c] = static_cast<float>(rest[c] / length);
  return direction;
}

/// Draws the normals of mirrors that map the spins to spins.
class Mirrors {
 public:
  explicit Mirrors(Vectors& spins) : spins_(spins) {
    for (std::size_t k = 0; k < spins.states.size(); ++k)
      of_clock_.push_back(
          at_angle(static_cast<double>(k) / static_cast<double>(2 * spins.states.size()) + 0.25));
  }
  Direction operator()() const {
    return of_clock_.empty() ? spins_.draw_direction()
                             : of_clock_[spins_.choices.below(of_clock_.size())];
  }

 private:
  Vectors& spins_;
  std::vector<Direction> of_clock_;
};

/// One of the mirrors that an anisotropic cell has. Those that move the ordering components come
/// more often.
Direction draw_exact_mirror(Vectors& spins, const ExactMirrors& mirrors) {
  const std::size_t count = mirrors.normals.size();
  const std::size_t choice = spins.choices.below(2 * count + (count == 0 ? 1 : 0));
  if (choice < count) return direction_of(mirrors.normals[choice]);
  const SpinAxis pivot = mirrors.pivot.value_or(SpinAxis{});
  const bool is_easy_axis = count > 0 && mirrors.normals[0] == pivot;
  if (!mirrors.pivot || is_easy_axis) return direction_of(mirrors.normals[0]);
  for (;;) {
    const Direction drawn = spins.draw_direction();
    if (const Direction across = made_across(drawn, {pivot[0], pivot[1], pivot[2]});
        across != drawn)
      return across;
  }
}

// A stiff spin strays from its field by about stiffness^-1/2. Others may be less stiff.
void propose_turns(Vectors& spins, Proposals& proposals) {
  const double spread = 1 + 3 * spins.choices.uniform();
  proposals.sine = static_cast<float>(std::min(spread / std::sqrt(spins.stiffness), 0.9));
  for (std::size_t i = 0; i < Proposals::kCount; ++i) {
    SpinVector normal{};
    std::ranges::copy(proposals.mirrors[i], normal.begin());
    Direction other{};
    while (proposals.across[i] == other) {
      other = spins.draw_direction();
      proposals.across[i] = made_across(other, normal);
    }
  }
}

Move make_metropolis(Spins& any) {
  auto& spins = static_cast<Vectors&>(any);
  // About 2.5 times the width of the length's distribution.
  const double shift =
      1.5 / std::sqrt(1 + spins.spin.lambda.value_or(0) * (3 * spins.length * spins.length - 1));
  return [&spins, mirrors = Mirrors(spins), shift = static_cast<float>(shift)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      Proposals proposals{};
      proposals.lazy = spins.is_hot();
      std::ranges::generate(proposals.mirrors, std::ref(mirrors));
      // A strong anisotropy lets few other mirrors take a spin to its opposite direction.
      for (std::size_t i = 0; spins.exact_mirrors && i < Proposals::kCount; ++i) {
        if (spins.choices.below(3) == 0) proposals.mirrors[i] = spins.easy_axes[0];
      }
      if (spins.spin.lambda)
        std::ranges::generate(proposals.shifts, [&] { return spins.draw_in_cube(shift); });
      if (spins.spin.turns() && spins.stiffness > kStiff) propose_turns(spins, proposals);
      metropolis_sweep(spins, proposals);
    }
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

Move make_exchanges(Spins& any) {
  return [&spins = static_cast<Vectors&>(any)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n) {
      Proposals::Directions states;
      std::ranges::generate(states,
                            [&] { return spins.states[spins.choices.below(spins.states.size())]; });
      exchange_sweep(spins, states);
    }
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

template <void (*kSweep)(Vectors&)>
Move make_sweeps(Spins& any) {
  return [&spins = static_cast<Vectors&>(any)](const Dose& dose) {
    for (std::uint64_t n = 0; n < dose.times; ++n) kSweep(spins);
    return static_cast<double>(dose.times) * spins.sites_of_all();
  };
}

void mark_sites(Vectors& spins, const Dose& dose, NarrowFlood& flood) {
  const RowLattice& lattice = spins.lattice;
  if (dose.seeds > 0) return flood.seed(dose.seeds_now(), spins.choices);
  flood.clear();
  const std::size_t lanes = lattice.length() * kFloatLanes;
  const std::size_t count = lattice.rows() * lanes >> dose.rarity(lattice.volume());
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t lane = spins.choices.below(lanes);
    flood.marks(spins.choices.below(lattice.rows()))[lane / kFloatLanes] |=
        static_cast<std::uint16_t>(1U << lane % kFloatLanes);
  }
}

// A mirror that changes the energy in the field is no symmetry. The field then acts as one more
// spin, which stays, and so do the clusters with a bond to it.
Move make_flood(Spins& any) {
  auto& spins = static_cast<Vectors&>(any);
  return [&spins, mirrors = Mirrors(spins),
          flood = NarrowFlood(spins.lattice)](const Dose& dose) mutable {
    Direction mirror =
        spins.exact_mirrors ? draw_exact_mirror(spins, *spins.exact_mirrors) : mirrors();
    if (spins.has_field && spins.spin.turns() && !spins.exact_mirrors &&
        spins.choices.below(2) == 0)
      mirror = made_across(mirror, spins.field);
    draw_bonds(spins, mirror, flood);
    if (spins.has_field) {
      mark_pins(spins, mirror, flood);
      spread(flood);
      flood.pin();
    }
    mark_sites(spins, dose, flood);
    spread(flood);
    flood.release();
    return static_cast<double>(reflect_marked(spins, mirror, flood));
  };
}

Move make_rounding(Spins& any) {
  return [&spins = static_cast<Vectors&>(any)](const Dose& /*dose*/) {
    if (!spins.spin.lambda) tidy(spins);
    spins.choices.next();
    spins.round_anew();
    return 0.0;
  };
}

}  // namespace

const MoveKind kMetropolis{"Metropolis", 0, make_metropolis};
const MoveKind kExchanges{"exchanges with 0", kZeros, make_exchanges};
const MoveKind kChords{"chords", kTurns, make_sweeps<chord_sweep>};
const MoveKind kOverrelaxation{"over-relaxation", kTurns, make_sweeps<overrelax>};
const MoveKind kFlood{"a flood", kMirrored, make_flood};
const MoveKind kRounding{"", 0, make_rounding};

}  // namespace fixscale::vectors
