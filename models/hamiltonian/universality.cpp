#include "hamiltonian/universality.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fixscale/internal/volume.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "hamiltonian/compact_box.hpp"

namespace fixscale {
namespace {

std::string class_of_symmetry(const SpinKind& spin, std::size_t dim) {
  const bool ising = spin.states == 2 || (spin.states == 0 && spin.components == 1);
  // A clock with three states is the Potts model, and one with four is two Ising models.
  if (!ising && (spin.family == SpinKind::kColours || spin.states == 3))
    return dim > 2 || spin.states > 4 ? "first-order" : fmt::format("potts{}-2d", spin.states);
  if (dim > 3) return dim == 4 ? "marginal-4d" : "mean-field-5d";
  if (ising || spin.states == 4) return fmt::format("ising-{}d", dim);
  if (dim == 2 && spin.states > 0) return class_of_clock(static_cast<int>(spin.states));
  if (dim == 2) return spin.components == 2 ? "kosterlitz-thouless" : "no-transition";
  return fmt::format("o{}-3d", spin.components);
}

/// Of the components that the anisotropy leaves to order.
std::string class_of_easy_components(const Description& description) {
  SpinKind spin = description.hamiltonian.spin;
  const UnitCell& cell = description.hamiltonian.cell;
  if (!cell.is_anisotropic()) return class_of_symmetry(spin, description.dim());
  if (!description.mean_field) return "";
  const MeanField& field = *description.mean_field;
  spin.components = field.easy_components;
  // In two dimensions, terms of fourth order leave only a few of those directions.
  const auto picks_directions = [&](const UnitCell::Anisotropy& term) {
    return term.power > 2 && std::abs(std::inner_product(term.axis.begin(), term.axis.end(),
                                                         field.axes[2].begin(), 0.0)) < 0.999;
  };
  if (description.dim() == 2 &&
      (spin.components == 3 ||
       (spin.components == 2 && std::ranges::any_of(cell.anisotropies, picks_directions))))
    return "";
  return class_of_symmetry(spin, description.dim());
}

// In three dimensions a gap g moves T_c by about 0.8 g^(1/phi), where the crossover exponent phi of
// O(3) is 1.26. In two, T_c depends on its logarithm, and smaller boxes tell little.
std::vector<Crossover> crossovers_of(const Description& description) {
  if (!description.mean_field) return {};
  const MeanField& field = *description.mean_field;
  const auto shift = [&](double gap) {
    return description.dim() > 2 ? 0.8 * std::pow(std::min(gap, 0.1), 0.79) : 0.15;
  };
  std::vector<Crossover> all;
  const double cells = cells_per_size(description.box.axes[0]);
  for (const double gap : field.gaps) {
    // Two hard axes of about the same gap are one crossover.
    if (all.empty() || gap > 2 * field.gaps[0])
      all.push_back({length_of_gap(field, gap, description.dim(), 0) / cells, shift(gap)});
  }
  if (field.spiral > 0 && description.dim() > 2) all.push_back({HUGE_VAL, shift(field.spiral)});
  return all;
}

bool is_square_or_cube(const Description& description) {
  return description.series.lattice.empty() && description.dim() <= 3 &&
         description.hamiltonian.cell.sites.size() == 1;
}

/// Whether the links of a sample cannot carry the order at any temperature. A tree of the same
/// coordination orders more easily than any lattice, so its threshold is a safe bound.
bool is_too_disordered(const Description& description) {
  const Disorder& disorder = description.hamiltonian.disorder;
  const double occupancy = disorder.occupancy.value_or(1);
  const double inverted = disorder.inverted.value_or(0);
  if (is_square_or_cube(description)) {
    // The thresholds of site percolation, and the multicritical points on Nishimori's line.
    const bool flat = description.dim() == 2;
    if (occupancy < (flat ? 0.5927 : 0.3116) || inverted > (flat ? 0.1092 : 0.2318)) return true;
  }
  const double branches = description.hamiltonian.cell.neighbours() - 1;
  return disorder.any() && description.hamiltonian.cell.sites.size() <= 8 &&
         branches * occupancy * std::pow(1 - 2 * inverted, 2) < 1;
}

bool keeps_its_proportions(const Description& description) {
  return std::ranges::all_of(description.box.axes, [](const Box::Axis& axis) {
    const auto at = [&](int size) { return volume_of(axis.formula, 0, size); };
    return axis.formula == "L" || std::abs(at(4096) / at(2048) - 2) < 0.1;
  });
}

/// Whether M is the order parameter, as far as the links tell.
bool measures_the_order(const Description& description) {
  const Ordering& ordering = description.ordering;
  if (ordering.is_known() && ordering.order.overlaps(description.order)) return true;
  // Fluctuations may choose an order that the links alone do not, so a user's choice stands.
  const std::string& given = description.series.wave_vector;
  return ordering.kind != Ordering::kUnfrustrated && !given.empty() && given != kFoundOrder &&
         !description.order.is_uniform();
}

// A field leaves staggered signs their symmetry, and vectors that of the plane across it.
std::string class_in_a_field(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  if (description.order.overlaps(OrderParameter::uniform(hamiltonian.cell))) return "in-a-field";
  if (hamiltonian.disorder.any() || hamiltonian.cell.is_anisotropic() ||
      (hamiltonian.spin.components > 1 && !hamiltonian.spin.turns()))
    return "";
  SpinKind across = hamiltonian.spin;
  across.components = std::max<std::size_t>(across.components - 1, 1);
  return class_of_symmetry(across, description.dim());
}

// Harris: disorder changes a class whose specific heat diverges. In the others it decays too slowly
// for the class to be of use. In two dimensions it is marginal or nearly so, and it makes every
// transition of first order continuous.
std::string class_with_disorder(const std::string& pure, const Disorder& disorder,
                                std::size_t dim) {
  if (disorder.occupancy.value_or(1) == 1 && disorder.inverted.value_or(0) == 0) return pure;
  if (pure == "ising-3d") return "random-ising-3d";
  const Transition kind = class_named(pure).transition;
  if (kind == Transition::kosterlitz_thouless || kind == Transition::none || pure == "marginal-4d")
    return pure;
  return dim == 2 ? "disordered-2d" : "";
}

std::string class_of(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const std::size_t dim = description.dim();
  const bool field = hamiltonian.field_strength() > 0;
  if (dim == 1) return "one-dimensional";
  if (!keeps_its_proportions(description)) return "changing-shape";
  if (description.overlap) {
    if (field) return "in-a-field";
    return dim == 2 ? "no-transition" : (dim == 3 ? "spin-glass-3d" : "");
  }
  const std::string pure = class_of_easy_components(description);
  // Frustration cannot give a continuous symmetry long-range order in two dimensions.
  if (dim == 2 && hamiltonian.spin.turns() && !field && !hamiltonian.cell.is_anisotropic())
    return pure;
  if (!measures_the_order(description) || is_too_disordered(description)) return "unknown-order";
  const Ordering& ordering = description.ordering;
  if (!ordering.is_known() || !ordering.order.is_collinear(dim) ||
      !ordering.order.overlaps(description.order))
    return field && description.order.is_uniform() ? "in-a-field" : "";
  return field ? class_in_a_field(description)
               : class_with_disorder(pure, hamiltonian.disorder, dim);
}

std::string frustration_of(const Description& description) {
  const auto& [kind, found, share] = description.ordering;
  const std::size_t dim = description.dim();
  if (is_too_disordered(description) && !description.overlap) {
    return description.hamiltonian.disorder.inverted > 0.0
               ? "so many links are inverted that there is no ferromagnet, and M is no order "
                 "parameter; --model spin-glass measures the overlap"
               : "so few sites are occupied that no cluster of them spans the lattice";
  }
  const std::string vectors = found.wave_vectors(dim);
  const bool measured = description.ordering.is_known() && found.overlaps(description.order);
  if (measured && found.is_collinear(dim)) return "";
  if (kind == Ordering::kUnfrustrated)
    return fmt::format("the links order at the wave vector {}, but M is another mode", vectors);
  if (kind == Ordering::kNoncollinear)
    return "the anisotropies turn the spins of a cell away from one another, and M is a sum of "
           "spins";
  std::string text = "the lattice is frustrated";
  if (kind == Ordering::kCommensurate) {
    text += fmt::format(", and its links favour the wave vector{} {}",
                        vectors.find("and") == std::string::npos ? "" : "s", vectors);
  } else if (kind == Ordering::kIncommensurate) {
    text += fmt::format(", and its links favour an incommensurate order near {}", vectors);
  } else {
    text += kind == Ordering::kDegenerate ? ", and its order is degenerate: no wave vector is best"
                                          : ", and its cell is too large to search for its order";
  }
  if (measured) return text + ". M measures that order, but its class is not known";
  if (measures_the_order(description)) return text + ". M is the mode of --wave-vector instead";
  return text + (kind == Ordering::kCommensurate && description.series.wave_vector.empty()
                     ? ". M is the uniform magnetisation instead; a new study whose sizes are "
                       "multiples of the period measures the order"
                     : ". M is the uniform magnetisation; --wave-vector chooses another");
}

std::string name_of_shape(const Description& description) {
  const Series& series = description.series;
  const Hamiltonian& hamiltonian = description.hamiltonian;
  std::string shape = shape_of(series.lattice);
  if (!series.cell.empty() && series.shape.empty() && has_cubic_symmetry(hamiltonian.cell))
    shape.clear();
  if (hamiltonian.spin.components == 2 && hamiltonian.spin.states == 4) shape += " twice";
  for (const std::string& part : {series.shape, series.boundary}) {
    if (!part.empty()) shape += " " + part;
  }
  // The couplings of a cell's own shape depend on its named links too.
  if (!series.cell.empty() && shape.starts_with(series.lattice) &&
      (!coupling_names(series).empty() || series.parameters.contains(kRange)))
    shape += " " + cell_name(cell_of(series));
  if (!description.order.is_collinear(description.dim())) shape += " modulated";
  if (hamiltonian.field_strength() > 0 && hamiltonian.spin.components > 1) shape += " canted";
  return shape;
}

}  // namespace

Expectation::Expectation(const Description& description)
    : known(class_named(class_of(description))),
      shape(name_of_shape(description)),
      frustration(frustration_of(description)),
      crossovers(crossovers_of(description)) {
  // A cell may have a length of its own, and then reaches the critical couplings only slowly.
  if (!shape.empty() || !description.series.cell.empty()) known.cube = {};
}

}  // namespace fixscale
