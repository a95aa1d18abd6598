#include "spins/colours.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace fixscale {
namespace {

constexpr std::uint64_t kAllLanes = ~std::uint64_t{0};

}  // namespace

bool Colours::has_holes(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  return hamiltonian.spin.cost || hamiltonian.disorder.occupancy || description.box.has(Edge::open);
}

Colours::Colours(const Description& description, const Arrangement& arrangement,
                 std::size_t regions, const StreamKey& key)
    : Spins(description),
      lattice(arrangement.cell, arrangement.box, regions),
      digits(digits_of(spin)),
      holes(has_holes(description)),
      field_gap(spin.gap() * description.hamiltonian.field[0]),
      words(lattice.words() * planes() * kColumns),
      updates(key, Purpose::update),
      choices(key, Purpose::choice),
      measurements(key, Purpose::measurement) {
  // A row of holes at the end stands for every row beyond an open boundary.
  if (holes) words.resize(words.size() / lattice.rows() * (lattice.rows() + 1), kAllLanes);
  if (spin.cost && disorder.occupancy) vacant.resize(lattice.words() * kColumns);
  if (disorder.any()) excess.resize(places());
  if (disorder.inverted) {
    inverted.resize(lattice.words() / lattice.kinds() * lattice.cell().links.size() * kColumns);
  } else {
    inverted.resize(kColumns);
    inverted.resize(2 * kColumns, kAllLanes);
  }
  find_taps();
  double net = 0;
  for (const auto& [x, y] : arrangement.ordered) {
    const bool down = spin.states == 2 && (x != 0 ? x : y) < 0;
    ordered_.push_back(down ? 1 : 0);
    net += down ? -field_gap : field_gap;
  }
  for (std::size_t& colour : ordered_) colour ^= net < 0 ? 1 : 0;
}

std::size_t Colours::link_word(std::size_t row, std::size_t link) const {
  return lattice.first_word(row / lattice.kinds() * lattice.cell().links.size() + link);
}

void Colours::find_taps() {
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    first_taps_.push_back(taps_.size());
    for (std::size_t n = 0; const RowLattice::Neighbour& neighbour : lattice.neighbours(row)) {
      const int factor = lattice.factor(row, n);
      const std::size_t word = factor == 0 ? lattice.first_word(lattice.rows())
                                           : lattice.neighbour_word(row, n, neighbour);
      std::size_t sign = factor * neighbour.coupling < 0 ? 1 : 0;
      if (disorder.inverted) {
        sign = neighbour.outgoing ? link_word(row, neighbour.link)
                                  : link_word(lattice.neighbour_row(row, n), neighbour.link) +
                                        static_cast<std::size_t>(neighbour.shift);
      }
      taps_.push_back({word * planes() * kColumns, sign * kColumns});
      ++n;
    }
  }
}

std::vector<Shell> Colours::shells(std::size_t kind, std::size_t most_levels) const {
  const std::size_t each = digits > 1 || holes ? 2 : 1;
  const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(kind);
  std::vector<Shell> all;
  for (std::size_t n = 0; n < neighbours.size(); ++n) {
    const double size = std::abs(neighbours[n].coupling);
    if (n == 0 || all.back().levels + each > most_levels ||
        size != std::abs(neighbours[n - 1].coupling))
      all.push_back({n, 0, 1, 2 * spin.gap() * size / static_cast<double>(each)});
    ++all.back().count;
    all.back().levels += each;
  }
  return all;
}

Permutation Colours::permutation(std::size_t shift, bool reflected) const {
  Permutation table{};
  for (std::size_t colour = 0; colour < spin.states; ++colour) {
    const std::size_t image = (shift + (reflected ? spin.states - colour : colour)) % spin.states;
    for (std::size_t digit = 0; digit < table.size(); ++digit)
      table[digit][colour] = 0 - (image >> digit & 1);
  }
  return table;
}

void Colours::draw_by_sample(double share, std::span<std::uint64_t> row, bool counts) {
  draw_bernoulli(updates, Probability(share), row);
  for (std::size_t i = 0; i < row.size(); i += kColumns) {
    std::fill_n(&row[i + 1], kColumns - 1, row[i]);
    for (std::size_t lane = 0; counts && lane < 64; ++lane)
      excess[lane % places()] += static_cast<double>(row[i] >> lane & 1) - share;
  }
}

void Colours::draw_links() {
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(row);
    for (std::size_t n = 0; n < neighbours.size(); ++n) {
      if (!neighbours[n].outgoing) continue;
      const std::span links(&inverted[taps(row)[n].inverted], lattice.length() * kColumns);
      draw_by_sample(disorder.inverted.value_or(0), links, !disorder.occupancy);
      if (lattice.factor(row, n) * neighbours[n].coupling < 0) {
        for (std::uint64_t& lanes : links) lanes = ~lanes;
      }
      copy_to_ghosts(links.data(), kColumns);
    }
  }
}

void Colours::draw_samples() {
  std::ranges::fill(excess, 0);
  if (disorder.inverted) draw_links();
  if (!disorder.occupancy) return;
  Words occupied(lattice.length() * kColumns);
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    draw_by_sample(*disorder.occupancy, occupied, true);
    for (std::size_t i = 0, first = lattice.first_word(row); i < occupied.size(); ++i) {
      (spin.cost ? vacant[first * kColumns + i] : at(first + i / kColumns, digits, i % kColumns)) =
          ~occupied[i];
    }
  }
}

void Colours::copy_samples(const Spins& from) {
  const auto& theirs = static_cast<const Colours&>(from);
  words = theirs.words;
  vacant = theirs.vacant;
  inverted = theirs.inverted;
  excess = theirs.excess;
}

// A random colour is drawn digit by digit, and again in the lanes where it is q or more.
void Colours::start(Start how) {
  Words random(digits * kColumns);
  for (std::size_t i = 0; i < lattice.rows() * lattice.length(); ++i) {
    const std::size_t row = i / lattice.length();
    const std::size_t word = lattice.first_word(row) + i % lattice.length();
    std::array<std::uint64_t, kColumns> open{};
    for (std::size_t column = 0; column < kColumns; ++column) {
      const bool ordered = how == Start::ordered || (how == Start::halves && column < kColumns / 2);
      for (std::size_t k = 0; k < digits; ++k)
        at(word, k, column) = 0 - (ordered_[lattice.kind(row)] >> k & 1);
      if (!spin.cost) open[column] = ordered ? 0 : kAllLanes;
      const std::uint64_t staying = vacant.empty() ? 0 : vacant[word * kColumns + column];
      if (spin.cost) at(word, digits, column) = ordered ? staying : kAllLanes;
    }
    while (open != decltype(open){}) {
      draw_uniform(updates, random);
      for (std::size_t column = 0; column < kColumns; ++column) {
        std::uint64_t beyond = 0;
        for (std::size_t k = 0; k < digits; ++k) {
          const std::uint64_t digit = random[k * kColumns + column];
          at(word, k, column) ^= open[column] & (digit ^ at(word, k, column));
          beyond = ((spin.states - 1) >> k & 1) != 0 ? digit & beyond : digit | beyond;
        }
        open[column] &= beyond;
      }
    }
  }
  renew_ghosts();
}

void Colours::copy_to_ghosts(std::uint64_t* row, std::size_t width) const {
  std::uint64_t* const end = row + lattice.length() * width;
  const auto turn = static_cast<int>(places());
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(lattice.reach() * width); ++i) {
    end[i] = std::rotr(row[i], turn);
    row[-1 - i] = std::rotl(end[-1 - i], turn);
  }
}

void Colours::renew_ghosts() {
  const Edge edge = lattice.box().axes[0].edge;
  const auto cross = [&](std::size_t word, std::uint64_t lanes) {
    for (std::size_t column = 0; column < kColumns; ++column) {
      if (edge == Edge::antiperiodic) at(word, 0, column) ^= lanes;
      if (edge == Edge::open) at(word, digits, column) |= lanes;
    }
  };
  for (std::size_t row = 0; row < lattice.rows(); ++row) {
    const std::size_t first = lattice.first_word(row);
    copy_to_ghosts(&at(first, 0, 0), planes() * kColumns);
    for (std::size_t x = 0; x < lattice.reach(); ++x) {
      cross(first - 1 - x, region_lanes(0));
      cross(first + lattice.length() + x, region_lanes(lattice.regions() - 1));
    }
  }
}

void Colours::exchange(Spins& other, std::span<const std::uint8_t> flags) {
  swap_replicas(static_cast<Colours&>(other).words, flags);
}

void Colours::swap_replicas(Words& others, std::span<const std::uint8_t> flags) {
  std::array<std::uint64_t, kColumns> lanes{};
  const std::size_t count = places();
  for (std::size_t column = 0; column < kColumns; ++column) {
    for (std::size_t place = 0; place < count; ++place)
      lanes[column] |= std::uint64_t{flags[column * count + place]} << place;
    lanes[column] *= first_place_lanes();
  }
  swap_lanes(words, others, lanes);
}

void Colours::save(StateWriter& state) const {
  state.words(updates.state);
  state.words(choices.state);
  state.words(measurements.state);
  state.words(words);
  state.words(vacant);
  if (disorder.inverted) state.words(inverted);
  for (const double count : excess) state.real(count);
}

void Colours::load(StateReader& state) {
  state.words(updates.state);
  state.words(choices.state);
  state.words(measurements.state);
  state.words(words);
  state.words(vacant);
  if (disorder.inverted) state.words(inverted);
  for (double& count : excess) count = state.real();
}

}  // namespace fixscale
