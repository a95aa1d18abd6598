#include "catalogue/classes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lattice/spectrum.hpp"

namespace fixscale {
namespace {

std::string rotations_class(std::size_t components, int dim) {
  if (dim == 2) return components == 2 ? "kosterlitz-thouless" : "no-transition";
  return fmt::format("o{}-3d", components);
}

std::string class_of(Symmetry symmetry, int dim) {
  const auto [group, order] = symmetry;
  const bool ising = order == (group == Symmetry::kRotations ? 1 : 2);
  // A clock with three states is the Potts model, and one with four is two Ising models.
  const bool potts =
      !ising && (group == Symmetry::kPermutations || (group == Symmetry::kClock && order == 3));
  if (potts) return dim > 2 || order > 4 ? "first-order" : fmt::format("potts{}-2d", order);
  if (dim > 3) return dim == 4 ? "marginal-4d" : "mean-field-5d";
  if (ising || (group == Symmetry::kClock && order == 4)) return ising_class(dim).name;
  return rotations_class(group == Symmetry::kRotations ? order : 2, dim);
}

}  // namespace

Schema lattice_schema(const Series& series, const UnitCell& cell, Signs signs, Symmetry symmetry) {
  const bool frustrated = signs == Signs::frustrated && !orders_uniformly(cell);
  // Frustration cannot give a continuous symmetry long-range order in two dimensions.
  const bool never_orders =
      series.dim == 2 && symmetry.group == Symmetry::kRotations && symmetry.order > 1;
  UniversalityClass known =
      class_named(frustrated && !never_orders ? "" : class_of(symmetry, series.dim));
  std::string shape = shape_of(series);
  if (symmetry.group == Symmetry::kClock && symmetry.order == 4) shape += " twice";
  // A cell may have a length of its own, and then reaches the critical couplings only slowly.
  if (!shape.empty()) known.cube = {};
  Schema schema = spin_schema(known, false);
  schema.frustrated = frustrated;
  schema.shape = shape;
  if (!series.cell.empty() && has_cubic_symmetry(cell))
    schema.shape.erase(0, series.lattice.size());
  if (cell.sites.size() > 1) schema.volume = fmt::format("{}*L^dim", cell.sites.size());
  for (Quantity& quantity : schema.quantities) {
    if (const double factor = quantity.name == "Rxi" ? cell.wave_number() : 1;
        std::abs(factor - 1) > 1e-9)
      quantity.formula += fmt::format("/{:.9g}", factor);

    if (series.dim > 3 && (quantity.name.ends_with("Rxi") || quantity.role == Role::auxiliary))
      quantity.role = Role::plain;
  }
  if (series.dim > 3) {
    // At the critical point xi/L then grows with L: as L^(dim/4 - 1), or in 4D as (ln L)^(1/4).
    schema.crossing = "Rxi_scaled";
    schema.quantities.push_back({schema.crossing,
                                 series.dim == 4 ? "Rxi/log(L)^0.25" : "Rxi/L^(dim/4 - 1)",
                                 Role::coupling});
  }
  return schema;
}

}  // namespace fixscale
