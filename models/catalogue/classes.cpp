#include "catalogue/classes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

Universal without_targets(std::string name) {
  Universal universal;
  universal.name = std::move(name);
  return universal;
}

// The targets need not be exact. They agree with the critical couplings that `fit` finds for phi^4.
Universal rotations_class(std::size_t components, int dim) {
  if (dim == 2) return without_targets(components == 2 ? "kosterlitz-thouless" : "no-transition");
  if (components == 2) return {1.2430, 1.7504, 0.5924, {}, 1.1898, 0.8954, "o2-3d"};
  if (components == 3) return {1.1393, 1.4199, 0.5640, {}, 1.1209, 0.9369, "o3-3d"};
  return without_targets(fmt::format("o{}-3d", components));
}

Universal class_of(Symmetry symmetry, int dim) {
  const auto [group, order] = symmetry;
  const bool ising = order == (group == Symmetry::kRotations ? 1 : 2);
  // A clock with three states is the Potts model, and one with four is two Ising models.
  const bool potts =
      !ising && (group == Symmetry::kPermutations || (group == Symmetry::kClock && order == 3));
  if (potts) {
    if (dim > 2 || order > 4) return without_targets("first-order");
    return order == 3 ? without_targets("potts3-2d") : without_targets("potts4-2d");
  }
  if (dim > 3) return without_targets(dim == 4 ? "marginal-4d" : "mean-field-5d");
  if (ising) return ising_class(dim);
  if (group == Symmetry::kRotations) return rotations_class(order, dim);
  return order == 4 ? without_targets(ising_class(dim).name) : rotations_class(2, dim);
}

}  // namespace

Schema lattice_schema(const Series& series, const UnitCell& cell, Signs signs, Symmetry symmetry) {
  Universal universal =
      signs == Signs::frustrated ? without_targets("frustrated") : class_of(symmetry, series.dim);
  std::string shape = shape_of(series);
  if (symmetry.group == Symmetry::kClock && symmetry.order == 4) shape += " twice";
  Schema schema = spin_schema(shape.empty() ? universal : without_targets(universal.name), false);
  schema.shape = shape;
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
