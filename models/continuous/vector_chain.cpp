#include "continuous/vector_chain.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <numbers>

#include "fixscale/state.hpp"

namespace fixscale {
namespace {

using StreamWords = std::array<std::uint64_t, sizeof(FloatStreams) / 8>;

Direction at_angle(double turns) {
  const auto rounded = [](double value) {
    return static_cast<float>(std::abs(value) < 1e-9 ? 0 : value);
  };
  return {rounded(std::cos(2 * std::numbers::pi * turns)),
          rounded(std::sin(2 * std::numbers::pi * turns))};
}

}  // namespace

VectorChain::VectorChain(VectorSpins spins, const StreamKey& key, const Cycle& cycle)
    : choices_(key, Purpose::choice),
      cycle_(cycle),
      spins_(std::move(spins)),
      flood_(spins_.lattice) {
  StreamWords seeds;
  seed_words(key, Purpose::update, seeds);
  updates_ = std::bit_cast<FloatStreams>(seeds);
  const std::size_t q = spins_.kind.states;
  for (std::size_t k = 0; k < q; ++k) {
    const double turns = static_cast<double>(k) / static_cast<double>(q);
    spins_.states.push_back(at_angle(turns));
    clock_mirrors_.push_back(at_angle(turns / 2 + 0.25));
  }
  spins_.values.resize(spins_.index(spins_.lattice.words()));
  std::vector<Direction> starts(1024, Direction{1});
  for (std::size_t i = 1; i < starts.size(); ++i)
    starts[i] = q > 0 ? spins_.states[i % q] : draw_direction();
  for (std::size_t word = 0; word < spins_.lattice.words(); ++word) {
    for (std::size_t lane = 0; lane < kFloatLanes; ++lane) {
      const bool ordered = (lane & spins_.replicas() / 2) == 0;
      const Direction& start = starts[ordered ? 0 : choices_.below(starts.size())];
      for (std::size_t c = 0; c < spins_.kind.components; ++c)
        spins_.values[spins_.index(word, c) + lane] = start[c];
    }
  }
  tidy(spins_);
}

Direction VectorChain::draw_in_cube(float half_width) {
  Direction point{};
  for (std::size_t c = 0; c < spins_.kind.components; ++c)
    point[c] = half_width * static_cast<float>(2 * choices_.uniform() - 1);
  return point;
}

// They need not be isotropic, since every single reflection keeps the distribution.
Direction VectorChain::draw_direction() {
  for (;;) {
    Direction direction = draw_in_cube(1);
    double square = 0;
    for (const double x : std::span(direction).first(spins_.kind.components)) square += x * x;
    if (square < 1e-6) continue;
    const double factor = 1 / std::sqrt(square);
    for (float& x : direction) x = static_cast<float>(factor * x);
    return direction;
  }
}

Direction VectorChain::draw_mirror() {
  return clock_mirrors_.empty() ? draw_direction()
                                : clock_mirrors_[choices_.below(clock_mirrors_.size())];
}

void VectorChain::run(const Cycle& cycle) {
  const std::optional<double>& lambda = spins_.kind.lambda;
  const std::uint64_t sweeps =
      cycles_ % cycle.cycles_per_metropolis == 0 ? cycle.metropolis_sweeps : 0;
  for (std::uint64_t i = 0; i < sweeps; ++i) {
    Proposals proposals{};
    for (Direction& mirror : proposals.mirrors) mirror = draw_mirror();
    // About 2.5 times the width of the length's distribution.
    for (Direction& shift : std::span(proposals.shifts).first(lambda ? Proposals::kCount : 0))
      shift = draw_in_cube(static_cast<float>(1.5 / std::sqrt(1 + 2 * lambda.value_or(0))));
    metropolis_sweep(spins_, proposals, updates_);
  }
  const std::uint64_t chords = spins_.kind.can_overrelax() ? 1 : 0;
  if (chords > 0) chord_sweep(spins_, updates_);
  for (std::uint64_t i = 0; i < cycle.overrelaxations; ++i) overrelax(spins_);
  spin_updates_ += static_cast<double>((sweeps + chords + cycle.overrelaxations) *
                                       spins_.lattice.volume() * spins_.replicas());
  if (cycle.cycles_per_flood > 0 && cycles_ % cycle.cycles_per_flood == 0) {
    const Direction mirror = draw_mirror();
    draw_bonds(spins_, mirror, updates_, flood_);
    flood_.seed(cycle.seeds, choices_);
    spread(flood_);
    spin_updates_ += static_cast<double>(reflect_marked(spins_, mirror, flood_));
  }
  if (!lambda) tidy(spins_);
  ++cycles_;
}

// Many seeds move all large domains together, so the warm-up also uses single ones to join them.
void VectorChain::warm_up() {
  const bool turns = spins_.kind.can_overrelax();
  run({.overrelaxations = cycle_.overrelaxations,
       .metropolis_sweeps = turns ? 1U : 3U,
       .cycles_per_metropolis = 1,
       .cycles_per_flood = turns ? 4U : 1U,
       .seeds = cycles_ / 4 % 4 == 1 ? 1 : cycle_.seeds});
}

void VectorChain::update(std::uint64_t count) {
  for (; count > 0; --count) run(cycle_);
}

std::vector<Dial> VectorChain::dials() {
  return {{"over-relaxations", &cycle_.overrelaxations},
          {"Metropolis sweeps", &cycle_.metropolis_sweeps},
          {"updates per Metropolis", &cycle_.cycles_per_metropolis},
          {"updates per flood", &cycle_.cycles_per_flood},
          {"seeds", &cycle_.seeds}};
}

void VectorChain::measure(std::size_t channel, std::span<double> table) {
  TableWriter out(table);
  if (channel == kSpinChannel) {
    sums_ = measure_vectors(spins_);
    for (const VectorSums& sums : sums_) out.spins(sums.spins);
  } else if (channel == kControlChannel) {
    for (const VectorSums& sums : sums_) {
      out.controls(sums.spins.magnetization * sums.spins.magnetization, sums.drift);
      if (spins_.kind.lambda) out.put({sums.drift_of_length});
    }
  } else {
    for (const TwistSums& sums : measure_twist(spins_))
      out.put({sums.energy, sums.stiffness, sums.current2});
  }
}

void VectorChain::energies(std::span<double> of_replicas) {
  std::ranges::transform(measure_vectors(spins_), of_replicas.begin(),
                         [](const VectorSums& sums) { return sums.spins.energy; });
}

void VectorChain::exchange(TemperedChain& other, std::span<const std::uint8_t> flags) {
  FloatWords& theirs = static_cast<VectorChain&>(other).spins_.values;
  const std::size_t last = spins_.replicas() - 1;
  for (std::size_t i = 0; i < theirs.size(); ++i) {
    if (flags[i & last] != 0) std::swap(spins_.values[i], theirs[i]);
  }
}

std::vector<std::uint64_t> VectorChain::save() const {
  StateWriter state;
  state.real(spin_updates_);
  state.integer(cycles_);
  state.words(std::bit_cast<StreamWords>(updates_));
  state.words(choices_.state);
  std::vector<std::uint64_t> words = state.take();
  const std::size_t head = words.size();
  words.resize(head + spins_.values.size() / 2);
  std::memcpy(&words[head], spins_.values.data(), spins_.values.size() * sizeof(float));
  return words;
}

void VectorChain::load(std::span<const std::uint64_t> words) {
  const std::size_t values = spins_.values.size() / 2;
  StateReader::require(words.size() > values);
  StateReader state(words.first(words.size() - values));
  spin_updates_ = state.real();
  cycles_ = state.integer();
  StreamWords streams;
  state.words(streams);
  updates_ = std::bit_cast<FloatStreams>(streams);
  state.words(choices_.state);
  state.finish();
  std::memcpy(spins_.values.data(), words.last(values).data(), words.last(values).size_bytes());
}

}  // namespace fixscale
