#include "hamiltonian/sublattices.hpp"

#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

/// Beyond so many, Fe1 and Fe2 count as Fe.
constexpr std::size_t kMostSublattices = 12;

std::vector<PartOfM> members_of_sublattices(const UnitCell& cell, bool by_element) {
  std::vector<PartOfM> parts;
  for (std::size_t site = 0; site < cell.sites.size(); ++site) {
    std::string name = "m_" + cell.atoms[site].sublattice;
    if (by_element) name.erase(name.find_last_not_of("0123456789") + 1);
    auto part = std::ranges::find(parts, name, &PartOfM::name);
    if (part == parts.end()) part = parts.insert(part, {name, std::vector(cell.sites.size(), 0.0)});
    part->factors[site] = 1;
  }
  return parts;
}

}  // namespace

std::vector<PartOfM> parts_of_m(const Description& description) {
  const UnitCell& cell = description.hamiltonian.cell;
  if (!cell.has_units() || description.hamiltonian.spin.family != SpinKind::kVectors) return {};
  std::vector<PartOfM> parts = members_of_sublattices(cell, false);
  if (parts.size() > kMostSublattices) parts = members_of_sublattices(cell, true);
  const std::vector<Wave>& waves = description.order.waves;
  for (PartOfM& part : parts) {
    const auto members = static_cast<double>(std::ranges::count(part.factors, 1.0));
    for (std::size_t site = 0; site < cell.sites.size(); ++site) {
      double square = 0;
      for (const Wave& wave : waves) square += std::norm(wave.amplitudes[site]);
      square /= static_cast<double>(waves.size());
      part.factors[site] *=
          square > 1e-12 ? static_cast<double>(cell.sites.size()) / members / std::sqrt(square) : 0;
    }
  }
  PartOfM net{"moment", {}};
  for (std::size_t site = 0; site < cell.sites.size(); ++site) {
    const double weight = waves[0].amplitudes[site].real();
    if (waves.size() > 1 || waves[0].q != UnitCell::Vector{} || weight == 0 ||
        cell.atoms[site].moment == 0)
      return parts;
    net.factors.push_back(cell.atoms[site].moment / weight);
  }
  parts.push_back(std::move(net));
  return parts;
}

}  // namespace fixscale
