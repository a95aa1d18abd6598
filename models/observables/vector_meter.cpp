#include <cmath>
#include <numbers>

#include "observables/readings.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observables/vector_meter.cpp"
#include <hwy/foreach_target.h>

#include "spins/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

// A row is summed in single precision, and the rows in double precision, lane by lane.
using LaneFloats = std::array<float, kFloatLanes>;
using LaneDoubles = std::array<double, kFloatLanes>;

HWY_INLINE void add_lanes(const LaneFloats& row, double factor, LaneDoubles& total) {
  for (std::size_t lane = 0; lane < kFloatLanes; ++lane) total[lane] += factor * row[lane];
}

HWY_INLINE double of_replica(const Vectors& spins, const LaneDoubles& total, std::size_t replica) {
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

/// By component of M, and by kind of site.
using Weights = std::vector<std::vector<double>>;

HWY_INLINE void add_row(const RowLattice& lattice, std::size_t row,
                        const std::array<LaneFloats, 3>& sums, double weight, ComponentSums& own) {
  add_lanes(sums[2], weight, own.total);
  for (std::size_t part = 0; part < 2; ++part) add_lanes(sums[part], weight, own.waves[0][part]);
  for (std::size_t axis = 1, rest = row / lattice.kinds(); axis < lattice.cell().dim(); ++axis) {
    const std::array<double, 2>& phase =
        lattice.wave(lattice.kind(row), axis, rest % lattice.extent(axis));
    rest /= lattice.extent(axis);
    for (std::size_t part = 0; part < 2; ++part)
      add_lanes(sums[2], weight * phase[part], own.waves[axis][part]);
  }
}

/// By weight, and within that by component of the spins.
HWY_NOINLINE std::vector<ComponentSums> sum_components(const Vectors& spins,
                                                       const Weights& weights) {
  const RowLattice& lattice = spins.lattice;
  std::vector<std::array<float, 2>> along;
  for (std::size_t i = 0; i < lattice.kinds() * lattice.length(); ++i) {
    const auto [cosine, sine] = lattice.wave(i / lattice.length(), 0, i % lattice.length());
    along.push_back({static_cast<float>(cosine), static_cast<float>(sine)});
  }
  std::vector<ComponentSums> components(weights.size() * spins.spin.components);
  const std::size_t step = spins.index(1);
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const std::array<float, 2>* const wave = &along[lattice.kind(row) * lattice.length()];
    for (std::size_t c = 0; c < spins.spin.components; ++c) {
      const float* const values = &spins.values[spins.index(lattice.first_word(row), c)];
      const auto sums = sum_row<3>(lattice.length(), [&](std::size_t x, auto& to) HWY_ATTR {
        const Floats value = Floats::read(values + x * step);
        to[0] += value * splat(wave[x][0]);
        to[1] += value * splat(wave[x][1]);
        to[2] += value;
      });
      for (std::size_t k = 0; k < weights.size(); ++k)
        add_row(lattice, row, sums, weights[k][lattice.kind(row)],
                components[k * spins.spin.components + c]);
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

/// A change d of a spin changes M^2 by 2 d.towards + weight d^2. Both are by kind of site.
struct Pulls {
  FloatWords towards;  ///< Laid out like sites.
  std::vector<double> weights;
};

/// Sums `terms(spin, field, towards, weight, sums)` over all sites. A vacant one feels no field.
template <std::size_t kN, class Terms>
HWY_NOINLINE HWY_FLATTEN LocalSums sum_sites(const Vectors& spins, const Pulls& pulls,
                                             const Terms terms) {
  LocalSums totals{};
  for (std::size_t row = 0; row < spins.lattice.rows(); ++row) {
    const SpinRow<kN> sites(spins, row);
    const std::size_t kind = spins.lattice.kind(row);
    const auto towards = Spin<kN>::read(spins.spin.components, &pulls.towards[spins.index(kind)]);
    const auto weight = static_cast<float>(pulls.weights[kind]);
    const std::uint16_t* const vacant =
        spins.vacant.empty() ? nullptr : &spins.vacant[spins.lattice.first_word(row)];
    RowSums<5> sums;
    sites.for_sites({0, 1, spins.lattice.length()}, [&](std::size_t x, Spin<kN>& field) HWY_ATTR {
      for (std::size_t c = 0; HWY_UNLIKELY(vacant != nullptr) && c < field.size(); ++c)
        field.parts[c] = field.parts[c] & mask_of(~unsigned{vacant[x]});
      terms(sites.own(x * sites.step()), field, towards, weight, sums.words);
    });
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
                             float /*weight*/, std::array<Floats, 5>& sums) const {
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
  HWY_INLINE void operator()(const Spin<2>& s, const Spin<2>& h, const Spin<2>& m, float weight,
                             std::array<Floats, 5>& sums) const {
    const Floats sh = s.dot(h);
    sums[0] += sh;
    const Spin<2> across(
        2, [&](std::size_t c) HWY_ATTR { return c == 0 ? splat(0) - s.parts[1] : s.parts[0]; });
    for (const float turn : {sine, -sine}) {
      const Floats gain = splat(cosine - 1) * sh + splat(turn) * across.dot(h);
      const Floats change = splat(2 * (cosine - 1)) * (s.dot(m) - splat(weight) * s.dot(s)) +
                            splat(2 * turn) * across.dot(m);
      const Floats rate = exp(min(splat(beta) * gain, splat(0)));
      sums[1] += splat(-1) * rate * gain;
      sums[2] += rate * change;
      sums[3] += rate * change * change;
      sums[4] += rate * change * change * change;
    }
  }

  float beta, cosine, sine;
};

LocalSums sum_local_terms(const Vectors& spins, const Pulls& pulls) {
  const float beta = spins.rounded.beta;
  if (!spins.states.empty())
    return sum_sites<2>(spins, pulls, ClockTerms{beta, spins.states[1][0], spins.states[1][1]});
  LocalSums totals;
  with_components(spins, [&]<std::size_t kN>() HWY_ATTR {
    totals = sum_sites<kN>(
        spins, pulls, LangevinTerms<kN>{beta, spins.rounded.lambda, spins.spin.lambda.has_value()});
  });
  return totals;
}

/// Sets M^2 and the mode.
Pulls add_up_order(const Vectors& spins, const Weights& weights,
                   const std::vector<ComponentSums>& components, Readings& readings) {
  const std::size_t dim = spins.lattice.cell().dim();
  const std::size_t count = spins.spin.components;
  Pulls pulls{FloatWords(spins.index(spins.lattice.kinds())),
              std::vector<double>(spins.lattice.kinds())};
  std::ranges::fill(readings.moments, Moments{});
  for (std::size_t i = 0; i < weights.size() * count; ++i) {
    LaneFloats totals;
    for (std::size_t r = 0; r < spins.replicas(); ++r) {
      const double total = of_replica(spins, components[i].total, r);
      readings.moments[r].m2 += total * total;
      for (std::size_t lane = r; lane < kFloatLanes; lane += spins.replicas())
        totals[lane] = static_cast<float>(total);
      for (std::size_t w = 0; w < 2 * dim; ++w) {
        const double wave = of_replica(spins, components[i].waves[w / 2][w % 2], r);
        readings.moments[r].mode += wave * wave / static_cast<double>(dim);
      }
    }
    for (std::size_t kind = 0; const double weight : weights[i / count]) {
      float* const towards = &pulls.towards[spins.index(kind, i % count)];
      (Floats::read(towards) + splat(static_cast<float>(weight)) * Floats::read(totals.data()))
          .write(towards);
      pulls.weights[kind++] += i % count == 0 ? weight * weight : 0;
    }
  }
  return pulls;
}

/// Over the sites that have a spin: their number, and the sums of the weight and of towards^2.
std::array<LaneDoubles, 3> sum_pulls(const Vectors& spins, const Pulls& pulls) {
  const RowLattice& lattice = spins.lattice;
  std::array<LaneDoubles, 3> sums{};
  for (std::size_t kind = 0; kind < lattice.kinds(); ++kind) {
    const std::size_t rows = lattice.rows() / lattice.kinds();
    LaneDoubles sites;
    sites.fill(static_cast<double>(rows * lattice.length()));
    for (std::size_t row = kind; !spins.vacant.empty() && row < lattice.rows();
         row += lattice.kinds()) {
      const std::uint16_t* const vacant = &spins.vacant[lattice.first_word(row)];
      add_lanes(sum_row<1>(lattice.length(),
                           [&](std::size_t x, auto& count)
                               HWY_ATTR { count[0] += mask_of(vacant[x]) & splat(1); })[0],
                -1, sites);
    }
    for (std::size_t lane = 0; lane < kFloatLanes; ++lane) {
      sums[0][lane] += sites[lane];
      sums[1][lane] += sites[lane] * pulls.weights[kind];
      for (std::size_t c = 0; c < spins.spin.components; ++c) {
        const double part = pulls.towards[spins.index(kind, c) + lane];
        sums[2][lane] += sites[lane] * part * part;
      }
    }
  }
  return sums;
}

/// From the sums of the rates times the first three powers of the change of M^2.
Drifts drifts_of_powers(double m2, std::array<double, 3> powers, double energy) {
  const auto [first, second, third] = powers;
  return {.m2 = first,
          .m4 = 2 * m2 * first + second,
          .m6 = 3 * m2 * (m2 * first + second) + third,
          .e = energy};
}

void measure_vector_words(const Vectors& spins, const Weights& weights, Readings& readings) {
  Weights with_uniform = weights;
  if (spins.has_field) with_uniform.emplace_back(spins.lattice.kinds(), 1);
  const std::vector<ComponentSums> components = sum_components(spins, with_uniform);
  const Pulls pulls = add_up_order(spins, weights, components, readings);
  const LocalSums local = sum_local_terms(spins, pulls);
  const auto [sites, squares, towards] = sum_pulls(spins, pulls);
  const bool soft = spins.spin.lambda.has_value();
  const auto freedoms = static_cast<double>(spins.spin.components - (soft ? 0 : 1));
  for (std::size_t r = 0; r < spins.replicas(); ++r) {
    const auto of = [&](const LaneDoubles& lanes) HWY_ATTR { return of_replica(spins, lanes, r); };
    double along = 0;
    double field = 0;
    for (std::size_t c = 0; spins.has_field && c < spins.spin.components; ++c) {
      along += spins.field[c] * of(components[weights.size() * spins.spin.components + c].total);
      field = std::hypot(field, spins.field[c]);
    }
    readings.along_field[r] = spins.has_field ? along / field : 0;
    readings.moments[r].energy = -(spins.unit * of(local[0]) + along) / 2;
    // In a diffusion the second power is twice the square of the gradient of M^2, and the third 0.
    const std::array<double, 3> powers =
        spins.states.empty() ? std::array{2 * (freedoms * of(squares) + of(local[2])),
                                          8 * (of(towards) - (soft ? 0 : of(local[3]))), 0.0}
                             : std::array{of(local[2]), of(local[3]), of(local[4])};
    readings.flips[r] = drifts_of_powers(readings.moments[r].m2, powers, spins.unit * of(local[1]));
    readings.drift_of_squares[r] = soft ? 2 * (freedoms * of(sites) + of(local[3])) : 0;
  }
}

void measure_twist_words(const Vectors& spins, std::span<TwistSums> replicas) {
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
        add_lanes(sums[i], lattice.factor(row, n) * neighbours[n].coupling,
                  links[neighbours[n].link][i]);
    }
  }
  const double share = static_cast<double>(lattice.kinds()) /
                       (cell.volume() * static_cast<double>(lattice.volume() * cell.dim()));
  std::ranges::fill(replicas, TwistSums{});
  for (std::size_t r = 0; r < replicas.size(); ++r) {
    UnitCell::Vector current{};
    for (std::size_t i = 0; i < links.size(); ++i) {
      const double aligned = of_replica(spins, links[i][0], r);
      for (std::size_t a = 0; const double length : cell.displacement(cell.links[i])) {
        replicas[r].stiffness += share * length * length * aligned;
        current[a++] += length * of_replica(spins, links[i][1], r);
      }
    }
    for (const double part : current) replicas[r].current2 += share * part * part;
  }
}

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fixscale {

HWY_EXPORT(measure_vector_words);
HWY_EXPORT(measure_twist_words);

namespace {

class VectorMeter : public SpinMeter {
 public:
  VectorMeter(const Description& description, const Vectors& spins)
      : spins_(spins), weights_(Arrangement(description).weights), spare_(spins.replicas()) {}

  // The controls come with the energy, from the same local fields.
  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::spins)
      HWY_DYNAMIC_DISPATCH(measure_vector_words)(spins_, weights_, readings);
    if (stage == Stage::twist) HWY_DYNAMIC_DISPATCH(measure_twist_words)(spins_, readings.twists);
  }

  void energies(std::span<double> of_replicas) override {
    measure(Stage::spins, spare_);
    std::ranges::transform(spare_.moments, of_replicas.begin(), &Moments::energy);
  }

 private:
  const Vectors& spins_;
  std::vector<std::vector<double>> weights_;
  Readings spare_;
};

}  // namespace

std::unique_ptr<SpinMeter> make_vector_meter(const Description& description, Spins& spins) {
  return std::make_unique<VectorMeter>(description, static_cast<const Vectors&>(spins));
}

}  // namespace fixscale
#endif
