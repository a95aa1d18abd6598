#include "updates/vector_kernels.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "updates/vector_kernels.cpp"
#include <hwy/foreach_target.h>

#include "updates/vector_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

template <std::size_t kN>
HWY_INLINE void turn_about(const Spin<kN>& field, Spin<kN>& spin) {
  const Floats along = spin.dot(field);
  const Floats factor = (along + along) / (field.dot(field) + splat(1e-30F));
  for (std::size_t c = 0; c < spin.size(); ++c)
    spin.parts[c] = factor * field.parts[c] - spin.parts[c];
}

/// One step of Newton's method, which is enough for a length that is right to 1e-4.
template <std::size_t kN>
HWY_INLINE void normalise(Spin<kN>& spin) {
  spin.add(splat(0.5F) - splat(0.5F) * spin.dot(spin), spin);
}

void overrelax_words(Vectors& spins) {
  sweep_batches(spins, []<std::size_t kN>(const Sites<kN>& sites) HWY_ATTR {
    sites.change([](Spin<kN>& spin, const Spin<kN>& field, std::size_t /*i*/)
                     HWY_ATTR { turn_about(field, spin); });
  });
}

// The chord from s through a point p inside the sphere ends at s'. That map is its own inverse, and
// stretches the sphere by ((s^2 - p^2) / |s - p|^2)^(N - 1), which enters the acceptance. With p
// along the field, at about the median of s along it, a high energy becomes a low one and vice
// versa.
template <std::size_t kN>
struct ChordStep {
  HWY_INLINE void operator()(Spin<kN>& spin, const Spin<kN>& field, std::size_t i) const {
    const Floats square = spin.dot(spin);
    const Floats along = spin.dot(field);
    const Floats strength = field.dot(field);
    // p = reach * field. With K = beta |s| |field|, the median of the cosine is K / (N - 1) for a
    // small K,
    // and near 1 - (N - 1) / 4K for a large one. The 1.02 keeps p off the sphere, for the sake of
    // rounding.
    const float quarter = static_cast<float>(spin.size() - 1) / (4 * beta);
    const Floats reach =
        square /
        (splat(quarter) + sqrt(splat(9 * quarter * quarter) + splat(1.02F) * square * strength));
    const Floats sp = reach * along;
    const Floats pp = reach * reach * strength;
    const Floats distance = (square - sp) + (pp - sp);
    const Floats move = splat(2) * (square - sp) / distance;
    Floats before = Floats::read(uniforms + i * kFloatLanes) * distance;
    Floats after = exp(splat(beta) * move * (reach * strength - along)) * (square - pp);
    for (std::size_t c = 2; c < spin.size(); ++c) {
      before = before * distance;
      after = after * (square - pp);
    }
    const Floats accepted = less(before, after) & move;
    for (std::size_t c = 0; c < spin.size(); ++c)
      spin.parts[c] += accepted * (reach * field.parts[c] - spin.parts[c]);
  }

  const float* uniforms;
  float beta;
};

// The square of the length is nearly Gaussian. This reflects it about its mean at the given
// direction, which is again its own inverse. The measure is |s|^(N - 2) d(s^2).
template <std::size_t kN>
struct LengthStep {
  HWY_INLINE void operator()(Spin<kN>& spin, const Spin<kN>& field, std::size_t i) const {
    const Floats square = spin.dot(spin);
    const Floats length = sqrt(square);
    const Floats pull = splat(beta) * spin.dot(field) / length;
    const Floats other = splat(2 + (static_cast<float>(spin.size()) - 4) / (2 * lambda)) - square +
                         pull * splat(1 / (2 * lambda));
    const Floats other_length = sqrt(other ^ sign_of(other));
    const Floats ratio = other_length / length;
    const Floats cost =
        (other - square) * (splat(1 - 2 * lambda) + splat(lambda) * (square + other)) -
        pull * (other_length - length);

    Floats weight = exp(splat(0) - cost);
    for (std::size_t c = 2; c < spin.size(); ++c) weight = weight * ratio;
    const Floats accepted =
        less(splat(0), other) & less(Floats::read(uniforms + i * kFloatLanes), weight);
    spin.add(accepted & (ratio - splat(1)), spin);
  }

  const float* uniforms;
  float beta, lambda;
};

void chord_words(Vectors& spins) {
  FloatWords uniforms(spins.lattice.length() * kFloatLanes);
  const auto beta = spins.rounded.beta;
  sweep_batches(spins, [&]<std::size_t kN>(const Sites<kN>& sites) HWY_ATTR {
    const auto draw = [&]() HWY_ATTR {
      draw_uniform_floats(spins.updates.state.data(), sites.batch.count, uniforms.data());
      return uniforms.data();
    };
    sites.change(ChordStep<kN>{draw(), beta});
    if (spins.spin.lambda) sites.change(LengthStep<kN>{draw(), beta, spins.rounded.lambda});
  });
}

/// One Metropolis step at each site of a batch. Site after site takes the next of the directions.
struct Steps {
  template <std::size_t kN>
  [[nodiscard]] HWY_INLINE Spin<kN> direction(const Spin<kN>& spin, std::size_t i) const {
    return Spin<kN>::everywhere(spin.size(), directions[(turn + i) % Proposals::kCount]);
  }
  [[nodiscard]] HWY_INLINE Floats threshold(std::size_t i) const {
    return Floats::read(thresholds + i * kFloatLanes);
  }

  const Direction* directions;
  std::size_t turn;
  const float* thresholds;
  float beta;
};

template <std::size_t kN>
HWY_INLINE void try_reflections(const Sites<kN>& sites, const Steps& steps) {
  sites.change([steps](Spin<kN>& spin, const Spin<kN>& field, std::size_t i) HWY_ATTR {
    const Spin<kN> mirror = steps.direction(spin, i);
    const Floats move = splat(-2) * spin.dot(mirror);
    spin.add(can_pay(steps.threshold(i), splat(-steps.beta) * field.dot(mirror) * move) & move,
             mirror);
  });
}

template <std::size_t kN>
HWY_INLINE void try_shifts(const Sites<kN>& sites, const Steps& steps, float lambda) {
  sites.change([steps, lambda](Spin<kN>& spin, const Spin<kN>& field, std::size_t i) HWY_ATTR {
    const Spin<kN> shift = steps.direction(spin, i);
    const Floats threshold = steps.threshold(i);
    const Floats sign = sign_of(threshold);
    const Floats square = spin.dot(spin);
    const Floats growth = (sign ^ (splat(2) * spin.dot(shift))) + shift.dot(shift);
    const Floats cost = growth * (splat(1) + splat(lambda) * (square + square + growth - splat(2)));
    spin.add(can_pay(threshold, cost - (sign ^ (splat(steps.beta) * field.dot(shift)))) &
                 (sign ^ splat(1)),
             shift);
  });
}

// The angle has the threshold's sign.
template <std::size_t kN>
HWY_INLINE void try_turns(const Sites<kN>& sites, const Steps& steps, const Proposals& proposals) {
  const float sine = proposals.sine;
  const float dent = -sine * sine / (1 + std::sqrt(1 - sine * sine));  // The cosine less 1.
  const Steps others{proposals.across.data(), steps.turn, nullptr, 0};
  sites.change([=](Spin<kN>& spin, const Spin<kN>& field, std::size_t i) HWY_ATTR {
    const Spin<kN> u = steps.direction(spin, i);
    const Spin<kN> v = others.direction(spin, i);
    const Floats threshold = steps.threshold(i);
    const Floats turn = sign_of(threshold) ^ splat(sine);
    const Floats along_u = splat(dent) * spin.dot(u) - turn * spin.dot(v);
    const Floats along_v = splat(dent) * spin.dot(v) + turn * spin.dot(u);
    const Floats accepted =
        can_pay(threshold, splat(-steps.beta) * (along_u * field.dot(u) + along_v * field.dot(v)));
    spin.add(accepted & along_u, u);
    spin.add(accepted & along_v, v);
  });
}

/// No cost is below a NaN, which is what a mask is in its lanes.
HWY_INLINE void forbid(const Floats& mask, float* threshold) {
  (Floats::read(threshold) + mask).write(threshold);
}

template <std::size_t kN>
HWY_INLINE void forbid_vacant(const Vectors& spins, const Sites<kN>& sites, float* thresholds) {
  for (std::size_t i = 0; !spins.vacant.empty() && i < sites.batch.count; ++i)
    forbid(mask_of(spins.vacant[sites.first_word + sites.batch.site(i)]),
           thresholds + i * kFloatLanes);
}

void metropolis_words(Vectors& spins, const Proposals& proposals) {
  FloatWords thresholds(spins.lattice.length() * kFloatLanes);
  std::size_t turn = 0;
  sweep_batches(spins, [&]<std::size_t kN>(const Sites<kN>& sites) HWY_ATTR {
    const auto draw = [&](const Direction* directions) HWY_ATTR {
      draw_thresholds(spins.updates.state.data(), sites.batch.count, thresholds.data());
      return Steps{directions, turn, thresholds.data(), spins.rounded.beta};
    };
    const Steps reflections = draw(proposals.mirrors.data());
    for (std::size_t i = 0; proposals.lazy && i < sites.batch.count; ++i)
      forbid(less(reflections.threshold(i), splat(0)), &thresholds[i * kFloatLanes]);
    try_reflections(sites, reflections);
    if (proposals.sine > 0) try_turns(sites, draw(proposals.mirrors.data()), proposals);
    if (spins.spin.lambda) {
      const Steps shifts = draw(proposals.shifts.data());
      forbid_vacant(spins, sites, thresholds.data());
      try_shifts(sites, shifts, spins.rounded.lambda);
    }
    turn += sites.batch.count;
  });
}

// An empty site proposes the direction with the threshold's sign, and a spin along it proposes 0.
template <std::size_t kN>
HWY_INLINE void try_exchanges(const Sites<kN>& sites, const Steps& steps, float cost) {
  sites.change([steps, cost](Spin<kN>& spin, const Spin<kN>& field, std::size_t i) HWY_ATTR {
    const Spin<kN> state = steps.direction(spin, i);
    const Floats threshold = steps.threshold(i);
    const Floats along = spin.dot(state);
    const Floats empty = less(spin.dot(spin), splat(0.5F));
    const Floats leaves = less(splat(0.9F), along * along);
    const Floats step =
        (empty & (sign_of(threshold) ^ splat(1))) - (leaves & (sign_of(along) ^ splat(1)));
    const Floats action = (empty & splat(cost)) - (leaves & splat(cost)) -
                          splat(steps.beta) * step * field.dot(state);
    spin.add(can_pay(threshold, action) & step, state);
    // A spin that has left may leave a rounding error behind.
    for (std::size_t c = 0; c < spin.size(); ++c)
      spin.parts[c] = spin.parts[c] & less(splat(1e-3F), spin.parts[c] * spin.parts[c]);
  });
}

void exchange_vector_words(Vectors& spins, const Proposals::Directions& states) {
  FloatWords thresholds(spins.lattice.length() * kFloatLanes);
  std::size_t turn = 0;
  sweep_batches(spins, [&]<std::size_t kN>(const Sites<kN>& sites) HWY_ATTR {
    draw_thresholds(spins.updates.state.data(), sites.batch.count, thresholds.data());
    forbid_vacant(spins, sites, thresholds.data());
    try_exchanges(sites, {states.data(), turn, thresholds.data(), spins.rounded.beta},
                  spins.rounded.cost);
    turn += sites.batch.count;
  });
}

template <std::size_t kN>
HWY_NOINLINE void bond_rows(Vectors& spins, const Direction& normal, NarrowFlood& flood) {
  const RowLattice& lattice = spins.lattice;
  const auto mirror = Spin<kN>::everywhere(spins.spin.components, normal);
  FloatWords thresholds(lattice.length() * kFloatLanes);
  std::vector<float> couplings = spins.rounded.couplings;
  for (std::size_t i = couplings.size(); i < lattice.cell().links.size(); ++i)
    couplings.push_back(static_cast<float>(
        lattice.cell().links[i].along({normal[0], normal[1], normal[2]}) / spins.unit));
  const std::size_t step = mirror.size() * kFloatLanes;
  const auto along = [&](const float* site)
                         HWY_ATTR { return Spin<kN>::read(mirror.size(), site).dot(mirror); };
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const float* const own = &spins.values[spins.index(lattice.first_word(row))];
    const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
    for (std::size_t n = 0; n < neighbours.size(); ++n) {
      if (!neighbours[n].outgoing) continue;
      const float* const other =
          &spins.values[spins.index(lattice.neighbour_word(row, n, neighbours[n]))];
      const Floats factor = splat(2 * spins.rounded.beta * couplings[neighbours[n].link] *
                                  static_cast<float>(lattice.factor(row, n)));
      std::uint16_t* const bonds = flood.bonds(row, neighbours[n].link);
      draw_thresholds(spins.updates.state.data(), lattice.length(), thresholds.data());
      for (std::size_t x = 0, length = lattice.length(); x < length; ++x) {
        const Floats cost = factor * along(own + x * step) * along(other + x * step);
        bonds[x] = static_cast<std::uint16_t>(
            ~bits_of(can_pay(Floats::read(&thresholds[x * kFloatLanes]), cost)));
      }
    }
  }
}

void bond_vector_words(Vectors& spins, const Direction& normal, NarrowFlood& flood) {
  with_components(spins, [&]<std::size_t kN>() HWY_ATTR { bond_rows<kN>(spins, normal, flood); });
}

void pin_vector_words(Vectors& spins, const Direction& normal, NarrowFlood& flood) {
  const RowLattice& lattice = spins.lattice;
  flood.clear();
  float pull = 0;
  for (std::size_t c = 0; c < kMostComponents; ++c) pull += spins.rounded.field[c] * normal[c];
  const auto mirror = Spin<0>::everywhere(spins.spin.components, normal);
  FloatWords thresholds(lattice.length() * kFloatLanes);
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    draw_thresholds(spins.updates.state.data(), lattice.length(), thresholds.data());
    for (std::size_t x = 0; x < lattice.length(); ++x) {
      const auto spin =
          Spin<0>::read(mirror.size(), &spins.values[spins.index(lattice.first_word(row) + x)]);
      const Floats cost = splat(2 * spins.rounded.beta * pull) * spin.dot(mirror);
      flood.marks(row)[x] = static_cast<std::uint16_t>(
          ~bits_of(can_pay(Floats::read(&thresholds[x * kFloatLanes]), cost)));
    }
  }
}

std::size_t reflect_words(Vectors& spins, const Direction& normal, NarrowFlood& flood) {
  with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
    change_spins<kN>(
        spins, [&flood, normal](Spin<kN>& spin, std::size_t row, std::size_t x) HWY_ATTR {
          const auto mirror = Spin<kN>::everywhere(spin.size(), normal);
          spin.add(mask_of(flood.marks(row)[x]) & (splat(-2) * spin.dot(mirror)), mirror);
        });
  });
  std::size_t marked = 0;
  for (std::size_t row = 0; row < spins.lattice.rows(); ++row) {
    for (const std::uint16_t mark : std::span(flood.marks(row), spins.lattice.length()))
      marked += hwy::PopCount(mark);
  }
  return marked;
}

void tidy_words(Vectors& spins) {
  if (spins.states.empty()) {
    return with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
      change_spins<kN>(spins, [soft = spins.spin.lambda.has_value()](
                                  Spin<kN>& spin, std::size_t /*row*/, std::size_t /*x*/) HWY_ATTR {
        if (!soft) normalise(spin);
      });
    });
  }
  const std::span<const Direction> states = spins.states;
  // The cosine of half the angle between two states.
  const float near = std::sqrt(std::max(1 + states[1][0], 0.5F) / 2);
  change_spins<2>(spins,
                  [states, near](Spin<2>& spin, std::size_t /*row*/, std::size_t /*x*/) HWY_ATTR {
                    const Spin<2> rough = spin;
                    for (const Direction& direction : states) {
                      const auto state = Spin<2>::everywhere(2, direction);
                      const Floats found = less(splat(near), rough.dot(state));
                      for (std::size_t c = 0; c < 2; ++c)
                        spin.parts[c] = spin.parts[c] ^ (found & (spin.parts[c] ^ state.parts[c]));
                    }
                  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(overrelax_words);
HWY_EXPORT(chord_words);
HWY_EXPORT(metropolis_words);
HWY_EXPORT(exchange_vector_words);
HWY_EXPORT(bond_vector_words);
HWY_EXPORT(pin_vector_words);
HWY_EXPORT(reflect_words);
HWY_EXPORT(tidy_words);

void overrelax(Vectors& spins) { HWY_DYNAMIC_DISPATCH(overrelax_words)(spins); }

void chord_sweep(Vectors& spins) { HWY_DYNAMIC_DISPATCH(chord_words)(spins); }

void metropolis_sweep(Vectors& spins, const Proposals& proposals) {
  HWY_DYNAMIC_DISPATCH(metropolis_words)(spins, proposals);
}

void exchange_sweep(Vectors& spins, const Proposals::Directions& states) {
  HWY_DYNAMIC_DISPATCH(exchange_vector_words)(spins, states);
}

void draw_bonds(Vectors& spins, const Direction& mirror, NarrowFlood& flood) {
  HWY_DYNAMIC_DISPATCH(bond_vector_words)(spins, mirror, flood);
}

void mark_pins(Vectors& spins, const Direction& mirror, NarrowFlood& flood) {
  HWY_DYNAMIC_DISPATCH(pin_vector_words)(spins, mirror, flood);
}

std::size_t reflect_marked(Vectors& spins, const Direction& mirror, NarrowFlood& flood) {
  return HWY_DYNAMIC_DISPATCH(reflect_words)(spins, mirror, flood);
}

void tidy(Vectors& spins) { HWY_DYNAMIC_DISPATCH(tidy_words)(spins); }

}  // namespace fixscale
#endif
