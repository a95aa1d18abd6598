#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fixscale/errors.hpp"
#include "fixscale/internal/units.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "hamiltonian/remembered.hpp"
#include "lattice/axes.hpp"
#include "lattice/shells.hpp"

namespace fixscale {
namespace {

UnitCell stored_cell(const Series& series) {
  static Remembered<UnitCell> cells;
  return cells.get(series.cell, [&] { return parse_cell(series.cell); });
}

/// Takes out whole shells, so that a distance may be given as it is printed.
void cut_at_range(double range, UnitCell& cell) {
  const std::vector<LinkShell> shells = by_distance(cell, cell.links);
  const auto beyond = std::ranges::find_if(shells, [&](const LinkShell& shell) {
    return cell.distance(shell[0]) > (1 + kWidthOfAShell / 2) * range;
  });
  if (beyond == shells.end()) return;
  std::erase_if(cell.links,
                [&, limit = cell.distance(beyond->front())](const UnitCell::Link& link) {
                  return cell.distance(link) >= limit;
                });
  if (first_unlinked_site(cell) || first_unlinked_axis(cell))
    throw InputError(fmt::format(
        "--range: with the links up to {} the lattice falls apart; the next are {:.4g} long", range,
        cell.distance(beyond->front())));
}

}  // namespace

std::vector<std::string> coupling_names(const Series& series) {
  std::vector<std::string> names;
  if (series.cell.empty()) return names;
  const auto add = [&](const auto& term) {
    if (!term.name.empty() && std::ranges::count(names, term.name) == 0) names.push_back(term.name);
  };
  const UnitCell cell = stored_cell(series);
  std::ranges::for_each(cell.links, add);
  std::ranges::for_each(cell.anisotropies, add);
  return names;
}

UnitCell cell_of(const Series& series) {
  if (series.cell.empty()) return named_cell(series.lattice, series.dim);
  UnitCell cell = stored_cell(series);
  const double unit = cell.has_units() ? 1 / kMevPerKelvin : 1;
  const auto factor = [&](std::string& name) {
    return name.empty() ? unit : unit * series.parameters.at(std::exchange(name, {}));
  };
  for (UnitCell::Link& link : cell.links) {
    link.coupling *= factor(link.name);
    for (double& entry : link.tensor) entry *= unit;
  }
  for (UnitCell::Anisotropy& term : cell.anisotropies) term.constant *= factor(term.name);
  std::erase_if(cell.anisotropies, [](const auto& term) { return term.constant == 0; });
  if (std::erase_if(cell.links, [](const auto& link) { return link.strength() == 0; }) > 0 &&
      (first_unlinked_site(cell) || first_unlinked_axis(cell)))
    throw InputError("--param: without the links whose coupling is 0, the lattice falls apart");
  if (cell.has_units() && series.parameters.contains(kRange))
    cut_at_range(series.parameters.at(kRange), cell);
  return cell;
}

}  // namespace fixscale
