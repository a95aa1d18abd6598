#include "chain/regime.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace fixscale {
namespace {

/// In units of a ferromagnet's critical beta. From here on, barriers are too high for a chain.
constexpr double kDeepCold = 2.5;

/// A staggered order of signs outlasts a field that is weaker than any site's links, and vectors
/// cant into it without a barrier.
bool survives_the_field(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  if (hamiltonian.field_strength() == 0 || description.ordering.order.is_uniform()) return true;
  if (description.ordering.kind != Ordering::kUnfrustrated || hamiltonian.disorder.any())
    return false;
  return hamiltonian.spin.turns() ||
         (hamiltonian.spin.family == SpinKind::kSigns && !hamiltonian.spin.cost &&
          !description.box.has(Edge::open) && hamiltonian.cell.sites.size() == 1 &&
          hamiltonian.field_strength() < 0.9 * hamiltonian.bond_strength());
}

/// Whether the ordered start has the lowest energy, or leads there downhill.
bool starts_in_ground_state(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const Ordering& ordering = description.ordering;
  if (description.overlap || hamiltonian.disorder.inverted > 0.0 ||
      (hamiltonian.cell.is_anisotropic() && hamiltonian.field_strength() > 0) ||
      description.box.has(Edge::antiperiodic) || !ordering.is_known() ||
      !survives_the_field(description))
    return false;
  const Series& series = description.series;
  if (!series.wave_vector.empty() && series.wave_vector != kFoundOrder)
    return ordering.order.is_uniform();
  if (ordering.kind == Ordering::kUnfrustrated) return true;
  // Where the links compete, that takes a mode of equal lengths, in a lattice without defects.
  return ordering.order.overlaps(description.order) && !hamiltonian.disorder.any() &&
         !description.box.has(Edge::open) && hamiltonian.cell.sites.size() == 1 &&
         (ordering.order.is_collinear(description.dim()) ||
          (hamiltonian.spin.family == SpinKind::kSigns &&
           ordering.order.weights(ordering.order.block(description.dim())).size() ==
               ordering.order.waves.size()));
}

// The square Potts model orders where beta times the gaps of a site's links is 4 ln(1 + sqrt q).
// Vectors need N times that of q = 4 at most.
double coldness(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const SpinKind& spin = hamiltonian.spin;
  const double states = spin.family == SpinKind::kVectors ? 4 : static_cast<double>(spin.states);
  const double critical =
      4 * std::log(1 + std::sqrt(states)) * static_cast<double>(spin.components) +
      4 * std::max(spin.cost.value_or(0), 0.0);
  const double links = description.ordering.share * hamiltonian.bond_strength();
  const double field = 2 * hamiltonian.field_strength();
  const double gaps =
      spin.gap() * (is_frustrated(description) ? std::max(links, field) : links + field);
  return description.beta * gaps * std::pow(description.ordered_length(), 2) / critical;
}

/// Where spins are very costly, a lattice is either full or empty, and the weights of those two
/// states tell which. Nothing if they are too close, or the sites differ.
std::optional<Start> phase_of_costly_spins(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const double field = hamiltonian.field_strength();
  const double lone_cost = hamiltonian.spin.cost.value_or(0) - description.beta * field;
  if (lone_cost < 4 || hamiltonian.disorder.any() || description.box.has(Edge::open) ||
      hamiltonian.largest_field() > 1.001 * (hamiltonian.bond_strength() + field) ||
      description.ordering.kind != Ordering::kUnfrustrated || !starts_in_ground_state(description))
    return std::nullopt;
  const double gain = description.beta * hamiltonian.bond_strength() / 2 - lone_cost;
  // Lone spins and lone holes add up to this to either.
  const double doubt = 4 * static_cast<double>(hamiltonian.spin.states) * std::exp(-lone_cost);
  if ((std::abs(gain) - doubt) * description.sites() < 25) return std::nullopt;
  return gain > 0 ? Start::ordered : Start::empty;
}

/// Whether a real magnet is so cold that domain walls would outlast its warm-up. Most have their
/// T_c above this share of the mean field's.
bool is_cold_magnet(const Description& description) {
  constexpr double kColdShare = 0.55;
  const Hamiltonian& hamiltonian = description.hamiltonian;
  return (hamiltonian.cell.has_units() || hamiltonian.cell.is_anisotropic()) &&
         hamiltonian.spin.turns() && description.mean_field &&
         description.order.is_collinear(description.dim()) &&
         description.ordering.order.overlaps(description.order) &&
         !description.box.has(Edge::antiperiodic) && !hamiltonian.disorder.any() &&
         hamiltonian.field_strength() == 0 && !needs_ladder(description) &&
         kColdShare * description.beta * description.mean_field->height >
             static_cast<double>(hamiltonian.spin.components);
}

}  // namespace

bool is_frustrated(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  return description.ordering.kind != Ordering::kUnfrustrated ||
         hamiltonian.disorder.inverted > 0.0 ||
         (hamiltonian.field_strength() > 0 && !description.ordering.order.is_uniform());
}

// Of the lattices with equal links, the honeycomb needs most: 12% more than the square. Competing
// links may need any multiple.
bool is_cold(const Description& description) {
  const double margin = is_frustrated(description) ? kDeepCold : 1.15;
  return coldness(description) *
             std::pow(description.hamiltonian.disorder.occupancy.value_or(1), 2) >
         margin;
}

// The rungs grow with the root of the heat capacity.
bool needs_ladder(const Description& description) {
  const std::string& update = description.series.update;
  const SpinKind& spin = description.hamiltonian.spin;
  // Without clusters, only spins that turn get by without one.
  const bool needs_clusters = !spin.turns() || description.hamiltonian.disorder.any();
  const bool stuck =
      (update == kScalar && needs_clusters) ||
      ((update == "auto" || update == kScalar) && !starts_in_ground_state(description));
  const double most_sites = spin.states > 0 ? 4096 : 1024 / static_cast<double>(spin.components);
  return stuck && coldness(description) > kDeepCold && description.beta != kAwaitedBeta &&
         description.sites() <= most_sites;
}

// The other start is a check, but far from a transition it may never leave its domains, or its
// phase.
Start start_of(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  if (const std::optional<Start> phase = phase_of_costly_spins(description)) return *phase;
  if ((is_cold(description) && starts_in_ground_state(description)) || is_cold_magnet(description))
    return Start::ordered;
  const double gain =
      description.beta * (hamiltonian.largest_field() + hamiltonian.field_strength()) / 2;
  return hamiltonian.spin.cost > 1.15 * gain + 2 ? Start::empty : Start::halves;
}

}  // namespace fixscale
