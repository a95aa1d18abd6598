#include "observables/vectors/vector_sums.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observables/vectors/vector_sums.cpp"
#include <hwy/foreach_target.h>

#include "observables/vectors/cavities-inl.hpp"
#include "observables/vectors/row_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// A spin less its mean, and the mean of s^2 less s^2.
template <std::size_t kN>
struct Noise {
  Spin<kN> spin;
  Floats filling;
  Floats anisotropy = splat(0);  ///< The energy of the spin from those.
};

struct SmoothBath {
  /// Clenshaw's recurrence.
  HWY_INLINE static Floats sum_series(std::span<const float> series, const Floats& x) {
    const Floats twice = x + x;
    Floats last = splat(0);
    Floats before = splat(0);
    for (std::size_t k = series.size() - 1; k > 0; --k) {
      const Floats next = twice * last + (splat(series[k]) - before);
      before = last;
      last = next;
    }
    return x * last - before + splat(series[0]);
  }

  template <std::size_t kN>
  HWY_INLINE Noise<kN> operator()(const Spin<kN>& s, const Spin<kN>& h) const {
    const Floats strength = h.dot(h);
    const Floats within = less(strength, splat(mean.reach));
    const Floats t = splat(1) / sqrt(strength + splat(mean.offset));
    const Floats x = (t - splat(mean.middle)) * splat(mean.scale);
    const Floats factor = t * sum_series(mean.along, x);
    return {{s.size(),
             [&](std::size_t c) HWY_ATTR { return within & (s.parts[c] - factor * h.parts[c]); }},
            mean.square.empty() ? splat(0) : within & (sum_series(mean.square, x) - s.dot(s))};
  }

  const MeanSpin& mean;
};

struct ClockBathTerms {
  HWY_INLINE Noise<2> operator()(const Spin<2>& s, const Spin<2>& h) const {
    const auto gain = [&](const Direction& state)
                          HWY_ATTR { return splat(beta) * h.dot(Spin<2>::everywhere(2, state)); };
    Floats most = splat(zeros ? cost : 0);
    for (const Direction& state : states) most = max(most, gain(state));
    const Floats empty = zeros ? exp(splat(cost) - most) : splat(0);
    Floats total = empty;
    // Summing the differences keeps their digits where one state has nearly all the weight.
    Noise<2> noise{Spin<2>::everywhere(2, {}), splat(0)};
    for (const Direction& state : states) {
      const Floats weight = exp(gain(state) - most);
      total += weight;
      for (std::size_t c = 0; c < 2; ++c)
        noise.spin.parts[c] += weight * (s.parts[c] - splat(state[c]));
      noise.filling += weight;
    }
    noise.spin.add(empty, s);
    const Floats share = splat(1) / total;
    for (Floats& part : noise.spin.parts) part = part * share;
    const Floats present = less(splat(0.5F), s.dot(s));
    noise.filling =
        share * ((present & (splat(0) - empty)) + (noise.filling - (present & noise.filling)));
    return noise;
  }

  std::span<const Direction> states;
  float beta, cost;
  bool zeros;
};

// A heat bath that sees only the local field is reversible with an anisotropy U too, if a spin's
// rate is exp(beta U). With a strong one, rare spins would carry all the weight, so it is left out.
template <std::size_t kN>
HWY_INLINE void weigh_by_anisotropy(const Vectors& spins, std::size_t kind, const Spin<kN>& s,
                                    Noise<kN>& noise) {
  constexpr double kStrongestAction = 4;
  noise.anisotropy = anisotropy_energy(spins.anisotropies[kind], s);
  const Floats rate = spins.anisotropy_action > kStrongestAction
                          ? splat(0)
                          : exp(splat(spins.rounded.beta) * noise.anisotropy);
  for (std::size_t c = 0; c < s.size(); ++c) noise.spin.parts[c] = noise.spin.parts[c] * rate;
}

/// Calls `visit(x, s, h, noise)` for the sites of a row. A vacant one has no noise.
template <std::size_t kN, class Bath, class Visit>
HWY_INLINE void visit_row(const Vectors& spins, std::size_t row, const Bath& bath,
                          const Visit& visit) {
  const SpinRow<kN> sites(spins, row);
  const std::uint16_t* const vacant =
      spins.vacant.empty() ? nullptr : &spins.vacant[spins.lattice.first_word(row)];
  sites.for_sites({0, 1, spins.lattice.length()}, [&](std::size_t x, const Spin<kN>& h) HWY_ATTR {
    const Spin<kN> s = sites.own(x * sites.step());
    Noise<kN> noise = bath(s, h);
    if (HWY_UNLIKELY(kN != 2 && spins.anisotropy_action > 0))
      weigh_by_anisotropy(spins, spins.lattice.kind(row), s, noise);
    if (HWY_UNLIKELY(vacant != nullptr)) {
      const Floats present = mask_of(~unsigned{vacant[x]});
      for (std::size_t c = 0; c < s.size(); ++c)
        noise.spin.parts[c] = noise.spin.parts[c] & present;
      noise.filling = noise.filling & present;
    }
    visit(x, s, h, noise);
  });
}

/// Calls `work<kN>(bath)`.
template <class Work>
HWY_INLINE void with_bath(const VectorSums& sums, const Work& work) {
  const Vectors& spins = sums.spins;
  if (sums.mean) {
    return with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
      work.template operator()<kN>(SmoothBath{*sums.mean});
    });
  }
  work.template operator()<2>(ClockBathTerms{spins.states, spins.rounded.beta,
                                             static_cast<float>(spins.spin.cost.value_or(0)),
                                             spins.spin.cost.has_value()});
}

/// The coordinates that a row's lanes have along an axis.
HWY_INLINE std::size_t layers_along(const RowLattice& lattice, std::size_t axis) {
  return axis == 0 ? lattice.length() : lattice.extent(axis);
}

template <std::size_t kN, class Bath>
HWY_NOINLINE HWY_FLATTEN void sum_row(VectorSums& sums, std::size_t row, const Bath bath) {
  const Vectors& spins = sums.spins;
  const RowLattice& lattice = spins.lattice;
  const std::size_t count = kN > 0 ? kN : spins.spin.components;
  const std::size_t kind = lattice.kind(row);
  float* const recent = &sums.recent[kind * sums.recent.size() / lattice.kinds()];
  auto scalars = zeros<KindSums::kScalars>();
  auto own = Spin<kN>::everywhere(count, {});
  auto noisy = own;
  visit_row<kN>(spins, row, bath,
                [&](std::size_t x, const Spin<kN>& s, const Spin<kN>& h, const Noise<kN>& noise)
                    HWY_ATTR {
                      scalars[KindSums::kBond] += s.dot(h);
                      scalars[KindSums::kPush] += noise.spin.dot(h);
                      scalars[KindSums::kOwn] += noise.spin.dot(s);
                      scalars[KindSums::kSquare] += s.dot(s);
                      scalars[KindSums::kFilling] += noise.filling;
                      scalars[KindSums::kAnisotropy] += noise.anisotropy;
                      for (std::size_t c = 0; c < count; ++c) {
                        float* const of_spin = recent + (2 * x * count + c) * kFloatLanes;
                        float* const of_noise = of_spin + count * kFloatLanes;
                        (Floats::read(of_spin) + s.parts[c]).write(of_spin);
                        (Floats::read(of_noise) + noise.spin.parts[c]).write(of_noise);
                        own.parts[c] += s.parts[c];
                        noisy.parts[c] += noise.spin.parts[c];
                      }
                    });
  for (std::size_t i = 0; i < scalars.size(); ++i)
    add_lanes(scalars[i], 1, sums.kinds[kind].scalars[i]);
  for (std::size_t c = 0; c < count; ++c) {
    add_lanes(own.parts[c], 1, sums.kinds[kind].components[c].total);
    add_lanes(noisy.parts[c], 1, sums.kinds[kind].components[count + c].total);
  }
  LaneDoubles* layers = &sums.layers[kind * sums.layers.size() / lattice.kinds()];
  for (std::size_t axis = 1, rest = row / lattice.kinds(); axis < lattice.cell().dim(); ++axis) {
    layers += 2 * count * layers_along(lattice, axis - 1);
    LaneDoubles* const layer = layers + 2 * count * (rest % lattice.extent(axis));
    rest /= lattice.extent(axis);
    for (std::size_t c = 0; c < count; ++c) {
      add_lanes(own.parts[c], 1, layer[c]);
      add_lanes(noisy.parts[c], 1, layer[count + c]);
    }
  }
}

void flush_recent(VectorSums& sums) {
  const std::size_t kinds = sums.kinds.size();
  const std::size_t words = sums.recent.size() / kinds / kFloatLanes;
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    for (std::size_t i = 0; i < words; ++i) {
      add_lanes(Floats::read(&sums.recent[(kind * words + i) * kFloatLanes]), 1,
                sums.layers[kind * sums.layers.size() / kinds + i]);
    }
  }
  std::ranges::fill(sums.recent, 0);
}

/// Along the first axis, each region has yet to be turned by its own phase.
void turn_regions(const Vectors& spins, std::span<KindSums::Component> components) {
  for (std::size_t region = 1; region < spins.lattice.regions(); ++region) {
    for (std::size_t wave = 0; wave < 2; ++wave) {
      const double phase = 2 * std::numbers::pi * static_cast<double>((1 + wave) * region) /
                           static_cast<double>(spins.lattice.regions());
      const double cosine = std::cos(phase);
      const double sine = std::sin(phase);
      for (KindSums::Component& component : components) {
        LaneDoubles& real = component.waves[0][2 * wave];
        LaneDoubles& imaginary = component.waves[0][2 * wave + 1];
        for (std::size_t lane = region * spins.replicas(); lane < (region + 1) * spins.replicas();
             ++lane) {
          const double turned = cosine * real[lane] - sine * imaginary[lane];
          imaginary[lane] = sine * real[lane] + cosine * imaginary[lane];
          real[lane] = turned;
        }
      }
    }
  }
}

void transform_layers(VectorSums& sums) {
  const RowLattice& lattice = sums.spins.lattice;
  const LaneDoubles* layer = sums.layers.data();
  for (std::size_t kind = 0; kind < lattice.kinds(); ++kind) {
    for (std::size_t axis = 0; axis < lattice.cell().dim(); ++axis) {
      for (std::size_t at = 0; at < layers_along(lattice, axis); ++at) {
        const auto [cosine, sine] = lattice.wave(kind, axis, at);
        const std::array phases{cosine, sine, cosine * cosine - sine * sine, 2 * cosine * sine};
        for (KindSums::Component& component : sums.kinds[kind].components) {
          const LaneDoubles values = *layer++;
          for (std::size_t p = 0; p < phases.size(); ++p) {
            for (std::size_t lane = 0; lane < kFloatLanes; ++lane)
              component.waves[axis][p][lane] += phases[p] * values[lane];
          }
        }
      }
    }
    turn_regions(sums.spins, sums.kinds[kind].components);
  }
}

void sum_vector_words(VectorSums& sums) {
  constexpr std::size_t kRowsInSinglePrecision = 32;
  const RowLattice& lattice = sums.spins.lattice;
  const std::size_t stretch = kRowsInSinglePrecision * lattice.kinds();
  with_bath(sums, [&]<std::size_t kN>(const auto bath) HWY_ATTR {
    for (std::size_t first = 0; first < lattice.rows(); first += stretch) {
      for (std::size_t row = first; row < std::min(first + stretch, lattice.rows()); ++row)
        sum_row<kN>(sums, row, bath);
      flush_recent(sums);
    }
  });
  transform_layers(sums);
}

template <std::size_t kN, class Bath>
HWY_NOINLINE HWY_FLATTEN void add_cavities(const Vectors& spins, std::size_t row, const Bath bath,
                                           const float* pull, float weight, LaneDoubles* totals) {
  const auto towards = Spin<kN>::read(spins.spin.components, pull);
  auto sums = zeros<kCavityTerms>();
  visit_row<kN>(
      spins, row, bath,
      [&](std::size_t, const Spin<kN>& s, const Spin<kN>& h, const Noise<kN>& noise) HWY_ATTR {
        const Floats own = splat(weight) * noise.spin.dot(s);
        add_cavity_terms<Floats>({noise.spin.dot(towards) - own, noise.spin.dot(h),
                                  splat(weight) * s.dot(s) - splat(2) * s.dot(towards), s.dot(h)},
                                 sums);
      });
  for (std::size_t i = 0; i < sums.size(); ++i) add_lanes(sums[i], 1, totals[i]);
}

void cavity_words(const VectorSums& sums, std::span<const std::size_t> rows,
                  const FloatWords& towards, std::span<const double> weights, LaneDoubles* totals) {
  const Vectors& spins = sums.spins;
  with_bath(sums, [&]<std::size_t kN>(const auto bath) HWY_ATTR {
    for (const std::size_t row : rows) {
      const std::size_t kind = spins.lattice.kind(row);
      add_cavities<kN>(spins, row, bath, &towards[spins.index(kind)],
                       static_cast<float>(weights[kind]), totals);
    }
  });
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(sum_vector_words);
HWY_EXPORT(cavity_words);

VectorSums::VectorSums(const Vectors& of, const std::optional<MeanSpin>& mean_spin)
    : spins(of), mean(mean_spin), kinds(of.lattice.kinds()) {
  const RowLattice& lattice = spins.lattice;
  const std::size_t per_layer = lattice.kinds() * 2 * spins.spin.components;
  std::size_t count = lattice.length();
  for (std::size_t axis = 1; axis < lattice.cell().dim(); ++axis) count += lattice.extent(axis);
  layers.resize(per_layer * count);
  recent.resize(per_layer * lattice.length() * kFloatLanes);
}

void VectorSums::measure() {
  std::ranges::fill(layers, LaneDoubles{});
  for (KindSums& kind : kinds) {
    kind.scalars = {};
    kind.components.assign(2 * spins.spin.components, {});
  }
  HWY_DYNAMIC_DISPATCH(sum_vector_words)(*this);
}

std::array<LaneDoubles, kCavityTerms> VectorSums::cavities(std::span<const std::size_t> rows,
                                                           const FloatWords& towards,
                                                           std::span<const double> weights) const {
  std::array<LaneDoubles, kCavityTerms> totals{};
  HWY_DYNAMIC_DISPATCH(cavity_words)(*this, rows, towards, weights, totals.data());
  return totals;
}

}  // namespace fixscale
#endif
