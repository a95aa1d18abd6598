#include "spins/plain.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace fixscale {

PlainSpins::PlainSpins(const Description& whole, const StreamKey& key)
    : Spins(whole),
      description(whole),
      weights(whole.order.weights(whole.box)),
      occupied(static_cast<std::size_t>(whole.sites()), 1),
      random(key, Purpose::update),
      stiffness_(whole.stiffness()),
      has_tensors_(std::ranges::any_of(whole.hamiltonian.cell.links, &UnitCell::Link::has_tensor)),
      bonds_of_(occupied.size()) {
  const UnitCell& cell = whole.hamiltonian.cell;
  for (std::size_t n = 0; n < static_cast<std::size_t>(whole.box.cells()); ++n) {
    for (std::size_t l = 0; l < cell.links.size(); ++l) {
      const UnitCell::Link& link = cell.links[l];
      const auto [other, factor] = whole.box.step(whole.box.coordinates(n), link.offset);
      if (factor == 0) continue;
      const Bond bond{n * cell.sites.size() + link.from,
                      whole.box.number(other) * cell.sites.size() + link.to, l,
                      factor * link.coupling, factor};
      for (const std::size_t site : {bond.from, bond.to}) bonds_of_[site].push_back(bonds.size());
      bonds.push_back(bond);
    }
  }
  inverted_.resize(bonds.size());
  replicas.fill(Configuration(occupied.size()));
}

void PlainSpins::draw_samples() {
  for (std::uint64_t& site : occupied) site = random.uniform() < disorder.occupancy.value_or(1);
  for (std::uint64_t& bond : inverted_) bond = random.uniform() < disorder.inverted.value_or(0);
}

void PlainSpins::copy_samples(const Spins& from) {
  occupied = static_cast<const PlainSpins&>(from).occupied;
  inverted_ = static_cast<const PlainSpins&>(from).inverted_;
}

SpinVector PlainSpins::state(std::size_t number) const {
  const auto n = static_cast<double>(number);
  if (spin.family == SpinKind::kColours) return {n};
  if (number == spin.states) return {};
  if (spin.family == SpinKind::kSigns) return {1 - 2 * n};
  const double angle = 2 * std::numbers::pi * n / static_cast<double>(spin.states);
  return {std::cos(angle), std::sin(angle)};
}

SpinVector PlainSpins::propose(const SpinVector& from) {
  if (spin.states > 0) return state(random.below(spin.states + (spin.cost ? 1 : 0)));
  const double scale = 3 * std::pow(1 + 10 * stiffness_, -random.uniform() / 2);
  SpinVector to = from;
  for (std::size_t c = 0; c < spin.components; ++c) {
    const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
    to[c] += scale * radius * std::cos(2 * std::numbers::pi * random.uniform());
  }
  if (spin.lambda) return to;
  const double length = std::sqrt(product(to, to));
  for (double& part : to) part /= length;
  return to;
}

void PlainSpins::start(Start how) {
  const double length = description.ordered_length();
  const SpinVector& field = description.hamiltonian.field;
  const double strength_of_field = description.hamiltonian.field_strength();
  SpinVector first = spin.states > 0 ? state(0) : description.ordered_direction({length, 0});
  for (std::size_t c = 0; spin.states == 0 && strength_of_field > 0 && c < kMostComponents; ++c)
    first[c] = length * field[c] / strength_of_field;
  for (std::size_t n = 1; n < spin.states; ++n) {
    if (in_field(state(n)) > in_field(first)) first = state(n);
  }
  const bool signed_spins = spin.family != SpinKind::kColours && spin.has_opposites() &&
                            !description.ordering.order.is_uniform();
  for (std::size_t r = 0; r < kReplicas; ++r) {
    const bool ordered = how == Start::ordered || (how == Start::halves && r < kReplicas / 2);
    for (std::size_t site = 0; site < occupied.size(); ++site) {
      SpinVector& own = replicas[r][site] = first;
      for (double& part : own) part *= signed_spins && weights[0][site] < 0 ? -1 : 1;
      for (int n = 0; !ordered && n < 8; ++n) own = spin.cost ? SpinVector{} : propose(own);
    }
  }
}

double PlainSpins::coupling(std::size_t bond) const {
  if (occupied[bonds[bond].from] == 0 || occupied[bonds[bond].to] == 0) return 0;
  return inverted_[bond] != 0 ? -bonds[bond].coupling : bonds[bond].coupling;
}

double PlainSpins::product(const SpinVector& a, const SpinVector& b) const {
  if (spin.family == SpinKind::kColours) return a[0] == b[0] ? 1 : 0;
  return std::inner_product(a.begin(), a.begin() + spin.components, b.begin(), 0.0);
}

double PlainSpins::bond_energy(std::size_t bond, const SpinVector& from,
                               const SpinVector& to) const {
  double energy = -coupling(bond) * product(from, to);
  const UnitCell::Link& link = description.hamiltonian.cell.links[bonds[bond].link];
  if (!has_tensors_ || occupied[bonds[bond].from] == 0 || occupied[bonds[bond].to] == 0)
    return energy;
  for (std::size_t i = 0; i < link.tensor.size(); ++i)
    energy -= bonds[bond].factor * from[i / 3] * link.tensor[i] * to[i % 3];
  return energy;
}

double PlainSpins::anisotropy_energy(std::size_t site, const SpinVector& value) const {
  const UnitCell& cell = description.hamiltonian.cell;
  double energy = 0;
  for (const UnitCell::Anisotropy& term : cell.anisotropies) {
    if (term.site != site % cell.sites.size() || occupied[site] == 0) continue;
    const double along = std::inner_product(term.axis.begin(), term.axis.end(), value.begin(), 0.0);
    energy -= term.constant * std::pow(along, term.power);
  }
  return energy;
}

double PlainSpins::in_field(const SpinVector& value) const {
  const SpinVector& field = description.hamiltonian.field;
  return spin.family == SpinKind::kColours ? field[0] * product(value, {}) : product(value, field);
}

double PlainSpins::along_field(const Configuration& spins) const {
  double sum = 0;
  for (std::size_t site = 0; site < spins.size(); ++site)
    sum += occupied[site] != 0 ? in_field(spins[site]) : 0;
  return sum;
}

double PlainSpins::energy(const Configuration& spins) const {
  double sum = -along_field(spins);
  for (std::size_t b = 0; b < bonds.size(); ++b)
    sum += bond_energy(b, spins[bonds[b].from], spins[bonds[b].to]);
  for (std::size_t site = 0; site < spins.size(); ++site)
    sum += anisotropy_energy(site, spins[site]);
  return sum;
}

double PlainSpins::energy_change(const Configuration& spins, std::size_t site,
                                 const SpinVector& to) const {
  double change = occupied[site] != 0 ? in_field(spins[site]) - in_field(to) : 0;
  change += anisotropy_energy(site, to) - anisotropy_energy(site, spins[site]);
  for (const std::size_t b : bonds_of_[site]) {
    const SpinVector& first = spins[bonds[b].from];
    const SpinVector& second = spins[bonds[b].to];
    change += (bonds[b].from == site ? bond_energy(b, to, second) : bond_energy(b, first, to)) -
              bond_energy(b, first, second);
  }
  return change;
}

double PlainSpins::action(const SpinVector& value) const {
  const double square = product(value, value);
  if (spin.lambda) return square + *spin.lambda * (square - 1) * (square - 1);
  return spin.cost.value_or(0) * square;
}

void PlainSpins::exchange(Spins& other, std::span<const std::uint8_t> flags) {
  for (std::size_t r = 0; r < kReplicas; ++r) {
    if (flags[r] != 0) replicas[r].swap(static_cast<PlainSpins&>(other).replicas[r]);
  }
}

void PlainSpins::save(StateWriter& state) const {
  state.words(random.state);
  state.words(occupied);
  state.words(inverted_);
  for (const Configuration& spins : replicas) {
    for (const SpinVector& value : spins) {
      for (const double part : std::span(value).first(spin.components)) state.real(part);
    }
  }
}

void PlainSpins::load(StateReader& state) {
  state.words(random.state);
  state.words(occupied);
  state.words(inverted_);
  for (Configuration& spins : replicas) {
    for (SpinVector& value : spins) {
      for (double& part : std::span(value).first(spin.components)) part = state.real();
    }
  }
}

}  // namespace fixscale
