#include "discrete/potts/colours.hpp"

#include <algorithm>
#include <cmath>

namespace fixscale {

std::vector<Shell> shells_of(const RowLattice& lattice, std::size_t kind, const PottsKind& potts,
                             double beta, std::size_t most) {
  constexpr std::size_t kMostCostly = 6;
  const std::span<const RowLattice::Neighbour> neighbours = lattice.neighbours(kind);
  std::vector<Shell> shells;
  for (std::size_t n = 0; n < neighbours.size(); ++n) {
    if (n == 0 || shells.back().count == most ||
        std::abs(neighbours[n].coupling) != std::abs(neighbours[n - 1].coupling))
      shells.push_back({n, 0, {}, {}});
    ++shells.back().count;
  }
  for (Shell& shell : shells) {
    const double unit = potts.gap * std::abs(neighbours[shell.first].coupling);
    for (std::size_t level = 0; level <= 2 * shell.count; level += potts.colours == 2 ? 2 : 1) {
      shell.costs.push_back(unit * (static_cast<double>(shell.count) - static_cast<double>(level)));
      shell.acceptance.push_back(acceptance_of(beta * std::max(shell.costs.back(), 0.0)));
    }
    shell.acceptance.resize(kMostCostly, acceptance_of(0));
  }
  return shells;
}

Colours::Colours(RowLattice rows, PottsKind kind, double beta)
    : lattice(std::move(rows)), potts(kind), digits(lattice.words() * potts.digits() * kColumns) {
  for (std::size_t site = 0; site < lattice.kinds(); ++site)
    shells.push_back(shells_of(lattice, site, potts, beta, potts.colours == 2 ? 12 : 6));
  for (const UnitCell::Link& link : lattice.cell().links)
    bond_probabilities.emplace_back(-std::expm1(-beta * potts.gap * std::abs(link.coupling)));
  for (std::size_t shift = 0; shift < potts.colours; ++shift)
    reflections.push_back(permutation(shift, true));
}

Permutation Colours::permutation(std::size_t shift, bool reflected) const {
  Permutation table{};
  for (std::size_t colour = 0; colour < potts.colours; ++colour) {
    const std::size_t image =
        (shift + (reflected ? potts.colours - colour : colour)) % potts.colours;
    for (std::size_t digit = 0; digit < table.size(); ++digit)
      table[digit][colour] = 0 - (image >> digit & 1);
  }
  return table;
}

}  // namespace fixscale
