#include "continuous/vector_measure.hpp"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "continuous/vector_measure.cpp"
#include <hwy/foreach_target.h>

#include "continuous/spins-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

// A row is summed in single precision, and the rows in double precision, lane by lane.
using LaneFloats = std::array<float, kFloatLanes>;
using LaneDoubles = std::array<double, kFloatLanes>;

HWY_INLINE void add_lanes(const LaneFloats& row, double factor, LaneDoubles& total) {
  for (std::size_t lane = 0; lane < kFloatLanes; ++lane) total[lane] += factor * row[lane];
}

HWY_INLINE double of_replica(const VectorSpins& spins, const LaneDoubles& total,
                             std::size_t replica) {
  double sum = 0;
  for (std::size_t lane = replica; lane < kFloatLanes; lane += spins.replicas()) sum += total[lane];
  return sum;
}

template <std::size_t kCount>
struct RowSums {
  HWY_INLINE RowSums() {
    for (Floats& sum : words) sum = splat(0);
  }
  [[nodiscard]] HWY_INLINE std::array<LaneFloats, kCount> lanes() const {
    std::array<LaneFloats, kCount> row;
    for (std::size_t i = 0; i < kCount; ++i) words[i].write(row[i].data());
    return row;
  }

  std::array<Floats, kCount> words;
};

/// `terms(x, sums)` adds those of one site of a row.
template <std::size_t kCount, class Terms>
HWY_INLINE std::array<LaneFloats, kCount> sum_row(std::size_t length, const Terms& terms) {
  RowSums<kCount> sums;
  for (std::size_t x = 0; x < length; ++x) terms(x, sums.words);
  return sums.lanes();
}

/// One component of the magnetisation, and of the longest wave along each axis.
struct ComponentSums {
  LaneDoubles total{};
  std::array<std::array<LaneDoubles, 2>, kMostDims> waves{};
};

HWY_NOINLINE std::vector<ComponentSums> sum_components(const VectorSpins& spins) {
  const RowLattice& lattice = spins.lattice;
  std::vector<std::array<float, 2>> along;
  for (std::size_t i = 0; i < lattice.kinds() * lattice.length(); ++i) {
    const auto [cosine, sine] = lattice.wave(i / lattice.length(), 0, i % lattice.length());
    along.push_back({static_cast<float>(cosine), static_cast<float>(sine)});
  }
  std::vector<ComponentSums> components(spins.kind.components);
  const std::size_t step = spins.index(1);
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const std::array<float, 2>* const wave = &along[lattice.kind(row) * lattice.length()];
    for (std::size_t c = 0; c < components.size(); ++c) {
      const float* const values = &spins.values[spins.index(lattice.first_word(row), c)];
      const auto sums = sum_row<3>(lattice.length(), [&](std::size_t x, auto& to) HWY_ATTR {
        const Floats value = Floats::read(values + x * step);
        to[0] += value * splat(wave[x][0]);
        to[1] += value * splat(wave[x][1]);
        to[2] += value;
      });
      ComponentSums& own = components[c];
      add_lanes(sums[2], 1, own.total);
      for (std::size_t part = 0; part < 2; ++part) add_lanes(sums[part], 1, own.waves[0][part]);
      for (std::size_t axis = 1, rest = row / lattice.kinds(); axis < lattice.cell().dim();
           ++axis, rest /= lattice.size()) {
        const std::array<double, 2>& phase =
            lattice.wave(lattice.kind(row), axis, rest % lattice.size());
        for (std::size_t part = 0; part < 2; ++part)
          add_lanes(sums[2], phase[part], own.waves[axis][part]);
      }
    }
  }
  // Along the first axis, each region has yet to be turned by its own phase.
  for (std::size_t lane = spins.replicas(); lane < kFloatLanes; ++lane) {
    const std::size_t region = lane / spins.replicas();
    const double phase =
        2 * std::numbers::pi * static_cast<double>(region) / static_cast<double>(lattice.regions());
    for (ComponentSums& own : components) {
      auto& [real, imaginary] = own.waves[0];
      const double turned = std::cos(phase) * real[lane] - std::sin(phase) * imaginary[lane];
      imaginary[lane] = std::sin(phase) * real[lane] + std::cos(phase) * imaginary[lane];
      real[lane] = turned;
    }
  }
  return components;
}

using LocalSums = std::array<LaneDoubles, 5>;

/// Sums `terms(spin, field, M, sums)` over all sites. `magnetization` is laid out like one site.
template <std::size_t kN, class Terms>
HWY_NOINLINE HWY_FLATTEN LocalSums sum_sites(const VectorSpins& spins, const float* magnetization,
                                             const Terms terms) {
  LocalSums totals{};
  const auto total = Spin<kN>::read(spins.kind.components, magnetization);
  for (std::size_t row = 0; row < spins.lattice.rows(); ++row) {
    const SpinRow<kN> sites(spins, row);
    RowSums<5> sums;
    sites.for_sites({0, 1, spins.lattice.length()},
                    [&](std::size_t x, const Spin<kN>& field)
                        HWY_ATTR { terms(sites.own(x * sites.step()), field, total, sums.words); });
    for (std::size_t i = 0; const LaneFloats& lanes : sums.lanes())
      add_lanes(lanes, 1, totals[i++]);
  }
  return totals;
}

// Langevin's equation changes any f at the rate sum (Laplacian f + F . gradient f), whose mean is
// zero. The force is F = beta h - c s, with c = beta s.h + N - 1 on the sphere, and with
// c = 2 + 4 lambda (s^2 - 1) where the length is free.
template <std::size_t kN>
struct LangevinTerms {
  HWY_INLINE void operator()(const Spin<kN>& s, const Spin<kN>& h, const Spin<kN>& m,
                             std::array<Floats, 5>& sums) const {
    const Floats sh = s.dot(h);
    const Floats sm = s.dot(m);
    Floats c = splat(soft ? 2 - 4 * lambda : static_cast<float>(s.size() - 1));
    if (soft) {
      c += splat(4 * lambda) * s.dot(s);
      sums[3] += splat(beta) * sh - c * s.dot(s);
    } else {
      c += splat(beta) * sh;
      sums[3] += sm * sm;
    }
    sums[0] += sh;
    sums[1] += c * sh - splat(beta) * h.dot(h);
    sums[2] += splat(beta) * h.dot(m) - c * sm;
  }

  float beta, lambda;
  bool soft;
};

struct ClockTerms {
  HWY_INLINE void operator()(const Spin<2>& s, const Spin<2>& h, const Spin<2>& m,
                             std::array<Floats, 5>& sums) const {
    const Floats sh = s.dot(h);
    sums[0] += sh;
    const Spin<2> across(
        2, [&](std::size_t c) HWY_ATTR { return c == 0 ? splat(0) - s.parts[1] : s.parts[0]; });
    for (const float turn : {sine, -sine}) {
      const Floats gain = splat(cosine - 1) * sh + splat(turn) * across.dot(h);
      const Floats change =
          splat(2 * (cosine - 1)) * (s.dot(m) - splat(1)) + splat(2 * turn) * across.dot(m);
      const Floats rate = exp(min(splat(beta) * gain, splat(0)));
      sums[1] += splat(-1) * rate * gain;
      sums[2] += rate * change;
      sums[3] += rate * change * change;
      sums[4] += rate * change * change * change;
    }
  }

  float beta, cosine, sine;
};

LocalSums sum_local_terms(const VectorSpins& spins, const float* magnetization) {
  const auto beta = static_cast<float>(spins.beta);
  if (!spins.states.empty())
    return sum_sites<2>(spins, magnetization,
                        ClockTerms{beta, spins.states[1][0], spins.states[1][1]});
  LocalSums totals;
  with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
    totals =
        sum_sites<kN>(spins, magnetization,
                      LangevinTerms<kN>{beta, static_cast<float>(spins.kind.lambda.value_or(0)),
                                        spins.kind.lambda.has_value()});
  });
  return totals;
}

std::vector<VectorSums> measure_vector_words(const VectorSpins& spins) {
  const std::size_t dim = spins.lattice.cell().dim();
  std::vector<VectorSums> replicas(spins.replicas());
  std::vector<double> squares(replicas.size());
  std::array<float, kMostComponents * kFloatLanes> magnetization{};
  for (std::size_t c = 0; const ComponentSums& own : sum_components(spins)) {
    for (std::size_t r = 0; r < replicas.size(); ++r) {
      const double total = of_replica(spins, own.total, r);
      squares[r] += total * total;
      for (std::size_t lane = r; lane < kFloatLanes; lane += replicas.size())
        magnetization[c * kFloatLanes + lane] = static_cast<float>(total);
      for (std::size_t i = 0; i < 2 * dim; ++i) {
        const double wave = of_replica(spins, own.waves[i / 2][i % 2], r);
        replicas[r].spins.mode += wave * wave / static_cast<double>(dim);
      }
    }
    ++c;
  }
  const LocalSums local = sum_local_terms(spins, magnetization.data());
  const auto volume = static_cast<double>(spins.lattice.volume());
  const bool soft = spins.kind.lambda.has_value();
  const double freedoms = volume * static_cast<double>(spins.kind.components - (soft ? 0 : 1));
  for (std::size_t r = 0; r < replicas.size(); ++r) {
    const auto sum = [&](std::size_t i) HWY_ATTR { return of_replica(spins, local[i], r); };
    replicas[r].spins.energy = -sum(0) / 2;
    replicas[r].spins.magnetization = std::sqrt(squares[r]);
    // In a diffusion the second power is twice the square of the gradient of M^2, and the third is
    // 0.
    replicas[r].drift =
        spins.states.empty()
            ? Drift{{2 * (freedoms + sum(2)), 8 * (volume * squares[r] - (soft ? 0 : sum(3))), 0},
                    sum(1)}
            : Drift{{sum(2), sum(3), sum(4)}, sum(1)};
    replicas[r].drift_of_length = soft ? 2 * (freedoms + sum(3)) : 0;
  }
  return replicas;
}

std::vector<TwistSums> measure_twist_words(const VectorSpins& spins) {
  const RowLattice& lattice = spins.lattice;
  const UnitCell& cell = lattice.cell();
  std::vector<std::array<LaneDoubles, 2>> links(cell.links.size());
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const SpinRow<2> sites(spins, row);
    const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
    for (std::size_t n = 0; n < neighbours.size(); ++n) {
      if (!neighbours[n].outgoing) continue;
      const auto sums = sum_row<2>(lattice.length(), [&](std::size_t x, auto& link) HWY_ATTR {
        const Spin<2> from = sites.own(x * sites.step());
        const Spin<2> to = sites.other(n, x * sites.step());
        link[0] += from.dot(to);
        link[1] += from.parts[0] * to.parts[1] - from.parts[1] * to.parts[0];
      });
      for (std::size_t i = 0; i < 2; ++i)
        add_lanes(sums[i], neighbours[n].coupling, links[neighbours[n].link][i]);
    }
  }
  const double share = static_cast<double>(lattice.kinds()) /
                       (cell.volume() * static_cast<double>(lattice.volume() * cell.dim()));
  std::vector<TwistSums> replicas(spins.replicas());
  for (std::size_t r = 0; r < replicas.size(); ++r) {
    UnitCell::Vector current{};
    for (std::size_t i = 0; i < links.size(); ++i) {
      const double aligned = of_replica(spins, links[i][0], r);
      replicas[r].energy -= aligned;
      for (std::size_t a = 0; const double length : cell.displacement(cell.links[i])) {
        replicas[r].stiffness += share * length * length * aligned;
        current[a++] += length * of_replica(spins, links[i][1], r);
      }
    }
    for (const double part : current) replicas[r].current2 += share * part * part;
  }
  return replicas;
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_vector_words);
HWY_EXPORT(measure_twist_words);

std::vector<VectorSums> measure_vectors(const VectorSpins& spins) {
  return HWY_DYNAMIC_DISPATCH(measure_vector_words)(spins);
}

std::vector<TwistSums> measure_twist(const VectorSpins& spins) {
  return HWY_DYNAMIC_DISPATCH(measure_twist_words)(spins);
}

}  // namespace fixscale
#endif
