#include "hamiltonian/hamiltonian.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fixscale {

std::string name_of_trait(Traits traits) {
  if ((traits & kTurns) != 0) return "spins that turn continuously";
  if ((traits & kZeros) != 0) return "spins that may be 0";
  if ((traits & kIsotropic) != 0) return "a model without a field";
  return "a pure ferromagnet of signs with J = 1";
}

double Hamiltonian::field_strength() const {
  double length = 0;
  for (const double part : field) length = std::hypot(length, part);
  return length;
}

double Hamiltonian::bond_strength() const {
  double sum = 0;
  for (const UnitCell::Link& link : cell.links) sum += 2 * link.strength();
  return sum / static_cast<double>(cell.sites.size());
}

double Hamiltonian::largest_field() const {
  std::vector<double> sums(cell.sites.size());
  for (const UnitCell::Link& link : cell.links) {
    for (const std::size_t site : {link.from, link.to}) sums[site] += link.strength();
  }
  return std::ranges::max(sums) + field_strength();
}

double Hamiltonian::largest_anisotropy() const {
  std::vector<double> sums(cell.sites.size());
  for (const UnitCell::Anisotropy& term : cell.anisotropies)
    sums[term.site] += std::abs(term.constant);
  return std::ranges::max(sums);
}

Traits Hamiltonian::traits() const {
  const bool isotropic = field_strength() == 0 && !cell.is_anisotropic();
  const bool unit = std::ranges::all_of(cell.links, [](auto& link) { return link.coupling == 1; });
  Traits all = 0;
  if (spin.turns()) all |= kTurns;
  if (spin.cost) all |= kZeros;
  if (isotropic) all |= kIsotropic;
  if (isotropic && unit && spin.family == SpinKind::kSigns && !spin.cost && !disorder.any())
    all |= kFerromagnet;
  return all;
}

}  // namespace fixscale
