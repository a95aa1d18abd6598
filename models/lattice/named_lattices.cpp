#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "fixscale/errors.hpp"
#include "fixscale/models.hpp"
#include "lattice/unit_cell.hpp"

namespace fixscale {
namespace {

struct NamedLattice {
  std::size_t dim;
  bool hexagonal;
  std::vector<UnitCell::Vector> sites;
};

const std::map<std::string, NamedLattice>& named_lattices() {
  static const std::map<std::string, NamedLattice> all{
      {"triangular", {2, true, {{0, 0}}}},
      {"honeycomb", {2, true, {{0, 0}, {1.0 / 3, 1.0 / 3}}}},
      {"kagome", {2, true, {{0, 0}, {0.5, 0}, {0, 0.5}}}},
      {"bcc", {3, false, {{0, 0, 0}, {0.5, 0.5, 0.5}}}},
      {"fcc", {3, false, {{0, 0, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}}},
      {"diamond",
       {3,
        false,
        {{0, 0, 0},
         {0, 0.5, 0.5},
         {0.5, 0, 0.5},
         {0.5, 0.5, 0},
         {0.25, 0.25, 0.25},
         {0.25, 0.75, 0.75},
         {0.75, 0.25, 0.75},
         {0.75, 0.75, 0.25}}}}};
  return all;
}

void link_nearest_neighbours(UnitCell& cell) {
  std::vector<UnitCell::Offset> offsets{{}};
  for (std::size_t a = 0; a < cell.dim(); ++a) {
    for (std::size_t i = 0, known = offsets.size(); i < 2 * known; ++i) {
      UnitCell::Offset offset = offsets[i / 2];
      offset[a] = i % 2 == 0 ? 1 : -1;
      offsets.push_back(offset);
    }
  }
  double shortest = HUGE_VAL;
  for (std::size_t from = 0; from < cell.sites.size(); ++from) {
    for (std::size_t to = from; to < cell.sites.size(); ++to) {
      for (const UnitCell::Offset& offset : offsets) {
        if (from == to && offset <= UnitCell::Offset{}) continue;
        const UnitCell::Vector step = cell.displacement({from, to, offset});
        const double square = std::inner_product(step.begin(), step.end(), step.begin(), 0.0);
        if (square < shortest - 1e-9) cell.links.clear();
        shortest = std::min(shortest, square);
        if (square < shortest + 1e-9) cell.links.push_back({from, to, offset});
      }
    }
  }
}

}  // namespace

std::vector<std::string> lattice_names() {
  std::vector<std::string> names{"square", "cubic", "hypercubic"};
  for (const auto& [name, lattice] : named_lattices()) names.push_back(name);
  return names;
}

std::optional<Lattice> find_lattice(const std::string& name) {
  if (name == "hypercubic") return Lattice{};
  if (name == "square" || name == "cubic") return Lattice{"", name == "square" ? 2 : 3};
  const auto found = named_lattices().find(name);
  if (found == named_lattices().end()) return std::nullopt;
  return Lattice{name, static_cast<int>(found->second.dim)};
}

UnitCell named_cell(const std::string& name, int dim) {
  NamedLattice named{static_cast<std::size_t>(dim), false, {{}}};
  if (!name.empty()) {
    const auto found = named_lattices().find(name);
    if (found == named_lattices().end())
      throw InputError(fmt::format("--lattice: {} is unknown", name));
    named = found->second;
  }
  UnitCell cell{std::vector<UnitCell::Vector>(named.dim), named.sites, {}};
  for (std::size_t a = 0; a < named.dim; ++a) cell.vectors[a][a] = 1;
  if (named.hexagonal) cell.vectors[1] = {0.5, std::numbers::sqrt3 / 2};
  link_nearest_neighbours(cell);
  return cell;
}

std::string shape_of(const std::string& lattice) {
  const auto found = named_lattices().find(lattice);
  if (found == named_lattices().end()) return lattice;
  return found->second.hexagonal ? "rhombus" : "";
}

}  // namespace fixscale
