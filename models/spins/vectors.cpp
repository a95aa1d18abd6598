#include "spins/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

namespace fixscale {
namespace {

double largest_coupling(const UnitCell& cell) {
  double largest = 0;
  for (const UnitCell::Link& link : cell.links) largest = std::max(largest, link.strength());
  return largest;
}

/// Upwards with the probability that makes the mean exact.
float round_at_random(double value, double uniform) {
  const auto nearest = static_cast<float>(value);
  const float other = std::nextafter(nearest, value > nearest ? HUGE_VALF : -HUGE_VALF);
  return uniform * std::abs(other - nearest) < std::abs(value - nearest) ? other : nearest;
}

template <class Values>
void save_packed(const Values& values, StateWriter& state) {
  const std::span bytes = std::as_bytes(std::span(values));
  std::vector<std::uint64_t> words((bytes.size() + 7) / 8);
  std::ranges::copy(bytes, std::as_writable_bytes(std::span(words)).begin());
  state.words(words);
}

template <class Values>
void load_packed(Values& values, StateReader& state) {
  const std::span bytes = std::as_writable_bytes(std::span(values));
  std::vector<std::uint64_t> words((bytes.size() + 7) / 8);
  state.words(words);
  std::ranges::copy(std::as_bytes(std::span(words)).first(bytes.size()), bytes.begin());
}

}  // namespace

Direction direction_of(const SpinAxis& axis) {
  return {static_cast<float>(axis[0]), static_cast<float>(axis[1]), static_cast<float>(axis[2])};
}

Direction at_angle(double turns) {
  const auto rounded = [](double value) {
    return static_cast<float>(std::abs(value) < 1e-9 ? 0 : value);
  };
  return {rounded(std::cos(2 * std::numbers::pi * turns)),
          rounded(std::sin(2 * std::numbers::pi * turns))};
}

Vectors::Vectors(const Description& description, const Arrangement& arrangement,
                 std::size_t regions, const StreamKey& key)
    : Spins(description),
      lattice(arrangement.cell, arrangement.box, regions),
      field(description.hamiltonian.field),
      has_field(description.hamiltonian.field_strength() > 0),
      unit(largest_coupling(arrangement.cell)),
      length(description.ordered_length()),
      stiffness(description.stiffness()),
      values(index(lattice.words())),
      anisotropies(lattice.kinds()),
      anisotropy_action(description.beta * description.hamiltonian.largest_anisotropy()),
      choices(key, Purpose::choice) {
  FloatStreams::Integers seeds;
  seed_words(key, Purpose::update, seeds);
  updates = std::bit_cast<FloatStreams>(seeds);
  for (std::size_t k = 0; k < spin.states; ++k)
    states.push_back(at_angle(static_cast<double>(k) / static_cast<double>(spin.states)));
  if (disorder.occupancy) {
    vacant.resize(lattice.words());
    excess.resize(replicas() / kReplicasPerSample);
  }
  if (const Edge edge = lattice.box().axes[0].edge; edge != Edge::periodic) {
    ends.assign(2 * kFloatLanes, 1);
    std::fill_n(ends.begin(), replicas(), static_cast<float>(edge));
    std::fill_n(ends.rbegin(), replicas(), static_cast<float>(edge));
  }
  if (LinkTables::suit(lattice.cell(), spin.components)) {
    tables.emplace(lattice, unit);
    row_fields.resize(index(lattice.length()));
  } else {
    list_taps();
  }
  if (lattice.cell().is_anisotropic()) list_anisotropies(description);
  double net = 0;
  for (const auto& [x, y] : arrangement.ordered) net += x;
  for (const auto& pattern : arrangement.ordered)
    ordered_.push_back(ordered_direction(description, pattern, net));
}

void Vectors::list_taps() {
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    Row& own = rows_.emplace_back(Row{taps_.size(), true});
    for (std::size_t n = 0; const RowLattice::Neighbour& neighbour : lattice.neighbours(row)) {
      taps_.push_back(index(lattice.neighbour_word(row, n, neighbour)));
      own.plain = own.plain && lattice.factor(row, n) * neighbour.coupling == unit;
      ++n;
    }
  }
}

void Vectors::list_anisotropies(const Description& description) {
  for (const UnitCell::Anisotropy& term : lattice.cell().anisotropies)
    anisotropies[term.site].push_back(
        {direction_of(term.axis), static_cast<float>(term.constant / unit), term.power});
  const std::array<SpinAxis, 3> axes = description.mean_field.value_or(MeanField{}).axes;
  std::ranges::transform(axes, easy_axes.begin(), direction_of);
  exact_mirrors.emplace(lattice.cell(), axes);
}

// An order with a net moment lies along the field.
Direction Vectors::ordered_direction(const Description& description, std::array<double, 2> pattern,
                                     double net) const {
  SpinVector direction = description.ordered_direction(pattern);
  if (spin.components == 1) direction = {pattern[0] != 0 ? pattern[0] : pattern[1]};
  if (has_field && std::abs(net) > 1e-6) {
    for (std::size_t c = 0; c < kMostComponents; ++c)
      direction[c] = (pattern[0] < 0) == (net < 0) ? field[c] : -field[c];
  }
  double size = 0;
  for (const double part : direction) size = std::hypot(size, part);
  Direction ordered{};
  for (std::size_t c = 0; c < kMostComponents; ++c)
    ordered[c] = static_cast<float>(length * direction[c] / size);
  if (states.empty()) return ordered;
  return std::ranges::max(states, {}, [&](const Direction& state) {
    return state[0] * ordered[0] + state[1] * ordered[1];
  });
}

// The stream is not advanced, so that a chain that is loaded rounds as it did.
void Vectors::round_anew() {
  const double uniform = ScalarStream(choices).uniform();
  rounded.beta = round_at_random(beta * unit, uniform);
  rounded.lambda = round_at_random(spin.lambda.value_or(0), uniform);
  rounded.cost = round_at_random(spin.cost.value_or(0) - std::numbers::ln2, uniform);
  rounded.couplings.clear();
  for (const UnitCell::Link& link :
       std::span(lattice.cell().links).first(tables ? 0 : lattice.cell().links.size()))
    rounded.couplings.push_back(round_at_random(link.coupling / unit, uniform));
  for (std::size_t c = 0; has_field && c < spin.components; ++c)
    rounded.field[c] = round_at_random(field[c] / unit, uniform);
}

Direction Vectors::draw_in_cube(float half_width) {
  Direction point{};
  for (std::size_t c = 0; c < spin.components; ++c)
    point[c] = half_width * static_cast<float>(2 * choices.uniform() - 1);
  return point;
}

Direction Vectors::draw_direction() {
  for (;;) {
    Direction direction = draw_in_cube(1);
    double square = 0;
    for (const double x : std::span(direction).first(spin.components)) square += x * x;
    if (square < 1e-6) continue;
    const double factor = 1 / std::sqrt(square);
    for (float& x : direction) x = static_cast<float>(factor * x);
    return direction;
  }
}

void Vectors::draw_samples() {
  const double occupancy = disorder.occupancy.value_or(1);
  std::ranges::fill(excess, 0);
  for (std::size_t i = 0; i < lattice.rows() * lattice.length(); ++i) {
    unsigned lanes = 0;
    for (std::size_t k = 0; k < lattice.regions() * excess.size(); ++k) {
      const std::size_t sample = k % excess.size();
      const bool occupied = choices.uniform() < occupancy;
      excess[sample] += (occupied ? 1 : 0) - occupancy;
      for (std::size_t r = sample; !occupied && r < replicas(); r += excess.size())
        lanes |= 1U << (k / excess.size() * replicas() + r);
    }
    vacant[lattice.first_word(i / lattice.length()) + i % lattice.length()] =
        static_cast<std::uint16_t>(lanes);
  }
}

void Vectors::copy_samples(const Spins& from) {
  vacant = static_cast<const Vectors&>(from).vacant;
  excess = from.excess;
}

void Vectors::start(Start how) {
  std::vector<Direction> random(how == Start::ordered ? 0 : 1024);
  for (std::size_t i = 0; !spin.cost && i < random.size(); ++i)
    random[i] = states.empty() ? draw_direction() : states[i % states.size()];
  for (std::size_t i = 0; i < lattice.rows() * lattice.length(); ++i) {
    const std::size_t row = i / lattice.length();
    const std::size_t word = lattice.first_word(row) + i % lattice.length();
    for (std::size_t lane = 0; lane < kFloatLanes; ++lane) {
      const bool ordered =
          how == Start::ordered || (how == Start::halves && (lane & replicas() / 2) == 0);
      const bool present = vacant.empty() || (vacant[word] >> lane & 1) == 0;
      const Direction& first =
          ordered ? ordered_[lattice.kind(row)] : random[choices.below(random.size())];
      for (std::size_t c = 0; c < spin.components; ++c)
        values[index(word, c) + lane] = present ? first[c] : 0;
    }
  }
  renew_ghosts();
  round_anew();
}

void Vectors::renew_ghosts() {
  const std::size_t span = index(lattice.length());
  const std::size_t width = index(lattice.reach());
  const auto factor = [&](std::size_t i) { return ends.empty() ? 1 : ends[i]; };
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const std::size_t first = index(lattice.first_word(row));
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t lane = i % kFloatLanes;
      const std::size_t word = first + i - lane;
      values[first + span + i] =
          factor(kFloatLanes + lane) * values[word + (lane + replicas()) % kFloatLanes];
      values[first - width + i] =
          factor(lane) * values[word + span - width + (lane - replicas()) % kFloatLanes];
    }
  }
}

void Vectors::exchange(Spins& other, std::span<const std::uint8_t> flags) {
  FloatWords& theirs = static_cast<Vectors&>(other).values;
  const std::size_t last = replicas() - 1;
  for (std::size_t i = 0; i < theirs.size(); ++i) {
    if (flags[i & last] != 0) std::swap(values[i], theirs[i]);
  }
}

void Vectors::save(StateWriter& state) const {
  state.words(std::bit_cast<FloatStreams::Integers>(updates));
  state.words(choices.state);
  save_packed(values, state);
  save_packed(vacant, state);
  for (const double count : excess) state.real(count);
}

void Vectors::load(StateReader& state) {
  FloatStreams::Integers streams;
  state.words(streams);
  updates = std::bit_cast<FloatStreams>(streams);
  state.words(choices.state);
  load_packed(values, state);
  load_packed(vacant, state);
  for (double& count : excess) count = state.real();
  round_anew();
}

}  // namespace fixscale
