#include "hamiltonian/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "fixscale/errors.hpp"
#include "fixscale/internal/units.hpp"
#include "fixscale/internal/volume.hpp"
#include "hamiltonian/cell/cell_text.hpp"
#include "hamiltonian/compact_box.hpp"
#include "hamiltonian/mirrors.hpp"

namespace fixscale {
namespace {

constexpr double kMostSitesOfAPeriod = 4096;

double value_of(const Series& series, const std::string& parameter) {
  return series.parameters.contains(parameter) ? series.parameters.at(parameter) : 0;
}

// One number lies along the last component, but along a state of a clock.
SpinVector field_of(const SpinKind& spin, const Series& series) {
  SpinVector field{};
  for (std::size_t c = 0; c < kFieldComponents.size(); ++c) {
    field[c] = value_of(series, kFieldComponents[c]);
    if (field[c] == 0) continue;
    if (spin.components == 1)
      throw InputError(fmt::format("--field: the {} model takes one number", series.model));
    if (c >= spin.components)
      throw InputError("--field: these spins have two components, so Hz must be 0");
  }
  field[spin.states > 0 ? 0 : spin.components - 1] += value_of(series, kField);
  for (double& part : field) part /= has_units(series) ? kMevPerKelvin : 1;
  return field;
}

Disorder disorder_of(Disorder disorder, const Series& series) {
  if (!series.parameters.contains(kOccupancy)) return disorder;
  if (disorder.occupancy)
    throw InputError(fmt::format("--occupancy: the {} model has a parameter for it", series.model));
  disorder.occupancy = series.parameters.at(kOccupancy);
  return disorder;
}

void require_opposites(const Hamiltonian& hamiltonian, const Box& box, const UnitCell& cell) {
  const SpinKind& spin = hamiltonian.spin;
  const bool potts = spin.family == SpinKind::kColours;
  if (box.has(Edge::antiperiodic) && (potts || !spin.has_opposites()))
    throw InputError(
        fmt::format("--boundary: antiperiodic needs an opposite to each state, which {}",
                    potts ? "Potts spins lack" : "a clock with an odd q lacks"));
  if (std::ranges::all_of(cell.links, [](auto& link) { return link.coupling > 0; })) return;
  if (potts) {
    throw InputError(
        "--lattice: the Potts model needs J > 0 on every link, since its antiferromagnet has "
        "another order parameter; for two states use --model ising");
  }
  if (!spin.has_opposites()) {
    throw InputError(
        "--lattice: a clock with an odd q needs J > 0 on every link, since no state is opposite to "
        "another");
  }
}

void require_three_components(const Description& description) {
  const auto& [spin, disorder, cell, field] = description.hamiltonian;
  if (!cell.is_anisotropic() || (spin.components == 3 && !spin.lambda)) return;
  throw InputError(fmt::format(
      "--model: tensors and anisotropies need the spins of the heisenberg model, not {}",
      description.series.model));
}

/// The wave of --wave-vector, which has the same amplitude on all sites of a cell.
OrderParameter given_order(const Series& series, const Box& box, std::size_t sites) {
  Wave wave;
  UnitCell::Vector across{};
  const std::vector<std::string> parts = words_of_axes(series.wave_vector, series.dim, "0");
  for (std::size_t a = 0, growing = 0; a < parts.size(); ++a) {
    double& part = box.axes[a].grows() ? wave.q[growing++] : across[a - growing];
    part = volume_of(parts[a], series.dim, 0);
  }
  const Box layers = fixed_part(box);
  for (std::size_t layer = 0; layer < static_cast<std::size_t>(layers.cells()); ++layer) {
    const UnitCell::Offset at = layers.coordinates(layer);
    const double turns = std::inner_product(at.begin(), at.end(), across.begin(), 0.0);
    wave.amplitudes.insert(wave.amplitudes.end(), sites,
                           std::polar(1.0, 2 * std::numbers::pi * turns));
  }
  return {{wave}};
}

/// Whether inverting some spins makes M the sum of all, or of some.
bool can_invert(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const bool given =
      !description.series.wave_vector.empty() && description.series.wave_vector != kFoundOrder;
  return !given && hamiltonian.spin.has_opposites() && hamiltonian.field_strength() == 0 &&
         description.order.is_collinear(description.dim());
}

/// The first axis whose extent is no multiple of the order's period, or `dim`.
std::size_t misfit(const Description& description) {
  const Box block = description.order.block(description.dim());
  std::size_t a = 0;
  for (; a < description.dim(); ++a) {
    const Box::Axis& axis = description.box.axes[a];
    if (axis.extent % block.axes[a].extent != 0 &&
        (axis.edge != Edge::open || !can_invert(description)))
      break;
  }
  return a;
}

}  // namespace

// The uniform length x is best where beta (J x + H) = 2 x + 4 lambda x (x^2 - 1).
double Description::ordered_length() const {
  if (!hamiltonian.spin.lambda) return 1;
  const double lambda = *hamiltonian.spin.lambda;
  double length = 1;
  for (int n = 0; n < 40; ++n) {
    const double pull =
        beta * (hamiltonian.bond_strength() * length + hamiltonian.field_strength());
    length = std::max(std::cbrt(length + (pull - 2 * length) / (4 * lambda)), 1.0);
  }
  return length;
}

double Description::stiffness() const {
  const double length = ordered_length();
  const double field = hamiltonian.field_strength();
  return beta * length *
         ((hamiltonian.largest_field() - field) * length + field +
          hamiltonian.largest_anisotropy());
}

Traits Description::traits() const {
  const UnitCell& cell = hamiltonian.cell;
  if (!cell.is_anisotropic()) return hamiltonian.traits() | kMirrored;
  const ExactMirrors mirrors(cell, mean_field.value_or(MeanField{}).axes);
  return hamiltonian.traits() | (mirrors.pivot || !mirrors.normals.empty() ? Traits{kMirrored} : 0);
}

SpinVector Description::ordered_direction(std::array<double, 2> weights) const {
  SpinVector direction{weights[0], weights[1]};
  for (std::size_t c = 0; mean_field && hamiltonian.cell.is_anisotropic() && c < 3; ++c)
    direction[c] = weights[0] * mean_field->axes[0][c] + weights[1] * mean_field->axes[1][c];
  return direction;
}

std::vector<Parameter> common_parameters(const Series& series) {
  std::vector<Parameter> all{
      {kField, "the field", -kLargestCoupling, kLargestCoupling, false, 0},
      {kOccupancy, "the probability that a site is occupied", 0.01, 1, false, 1}};
  for (const char* name : kFieldComponents)
    all.push_back(
        {name, "a component of the field", -kLargestCoupling, kLargestCoupling, false, 0});
  if (has_units(series))
    all.push_back({kRange, "the length of the longest link", 0, kLargestCoupling, false, 0});
  for (const std::string& name : coupling_names(series))
    all.push_back({name, "a coupling of the cell", -kLargestCoupling, kLargestCoupling});
  return all;
}

Description describe(const Physics& physics, const Series& series) {
  const UnitCell cell = cell_of(series);
  const Box box = box_of(series);
  const Hamiltonian hamiltonian{physics.spin, disorder_of(physics.disorder, series),
                                fold_film(cell, box), field_of(physics.spin, series)};
  if (hamiltonian.cell.links.empty()) throw InputError("--shape: no link is left within this film");
  require_opposites(hamiltonian, box, cell);
  const OrderParameter uniform = OrderParameter::uniform(hamiltonian.cell);
  Description all{series, hamiltonian, physics.overlap, {{}, uniform}, uniform, growing_part(box)};
  require_three_components(all);
  if (physics.overlap) {
    if (series.wave_vector.empty()) return all;
    throw InputError("--wave-vector: the M of a spin glass is an overlap, which has none");
  }
  // A built-in lattice is a ferromagnet, unless a film has inverted some links.
  const bool is_plain =
      series.cell.empty() &&
      std::ranges::all_of(hamiltonian.cell.links, [](auto& link) { return link.coupling > 0; });
  const FoundOrder found = is_plain ? FoundOrder{{Ordering::kUnfrustrated, uniform}}
                                    : remembered_order(hamiltonian.cell);
  all.ordering = found.ordering;
  all.mean_field = found.mean_field;
  if (!series.wave_vector.empty() && series.wave_vector != kFoundOrder) {
    all.order = given_order(series, box, cell.sites.size());
  } else if (series.wave_vector.empty() ? all.ordering.kind == Ordering::kUnfrustrated
                                        : all.ordering.is_known()) {
    all.order = all.ordering.order;
  }
  if (all.order.block(all.dim()).cells() * static_cast<double>(hamiltonian.cell.sites.size()) >
          kMostSitesOfAPeriod &&
      !series.wave_vector.empty())
    throw InputError(fmt::format("--wave-vector: one period of {} has more than {} sites",
                                 all.order.wave_vectors(all.dim()), kMostSitesOfAPeriod));
  return all;
}

Description describe(const Physics& physics, const Point& point) {
  Description all = describe(physics, point.series);
  all.box = growing_part(box_of(point.series, point.size));
  all.size = point.size;
  all.beta = point.beta;
  if (SpinKind& spin = all.hamiltonian.spin; spin.crystal_field != 0) {
    spin.cost = point.beta * spin.crystal_field;
    if (std::abs(*spin.cost) > kLargestCost)
      throw InputError(
          fmt::format("--beta: {} is too cold for Delta = {}; beta |Delta| may be {} at most",
                      point.beta, spin.crystal_field, kLargestCost));
  }
  check_box(all.hamiltonian.cell, all.box, point.size);
  const std::size_t a = misfit(all);
  if (a == all.dim()) return all;
  const int period = all.order.block(all.dim()).axes[a].extent;
  if (period == 2 && all.box.axes[a].formula == "L")
    throw InputError(fmt::format(
        "--sizes: {} is odd, and would frustrate the staggered order; use even sizes", point.size));
  throw InputError(
      fmt::format("--sizes: {} does not fit the order at the wave vector {}; {} must be a multiple "
                  "of {}",
                  point.size, all.order.wave_vectors(all.dim()), all.box.axes[a].formula, period));
}

Series with_found_shape(const Physics& physics, Series series) {
  if (series.shape != kFoundShape) return series;
  series.shape.clear();
  const Description all = describe(physics, series);
  if (all.mean_field) series.shape = compact_shape(all.hamiltonian.cell, *all.mean_field);
  return series;
}

Series with_found_order(const Physics& physics, Series series, std::span<const int> sizes) {
  if (series.wave_vector == kFoundOrder) series.wave_vector.clear();
  Description all = describe(physics, series);
  if (!series.wave_vector.empty() || all.ordering.kind != Ordering::kCommensurate ||
      all.ordering.order.is_uniform())
    return series;
  all.order = all.ordering.order;
  for (const int size : sizes) {
    all.box = growing_part(box_of(series, size));
    if (misfit(all) < all.dim()) return series;
  }
  series.wave_vector = kFoundOrder;
  return series;
}

Arrangement::Arrangement(const Description& description)
    : cell(description.hamiltonian.cell), box(description.box) {
  const OrderParameter& order = description.order;
  if (can_invert(description)) {
    const std::vector<double> own = order.weights(Box{})[0];
    for (UnitCell::Link& link : cell.links) {
      const double turns =
          std::inner_product(link.offset.begin(), link.offset.end(), order.waves[0].q.begin(), 0.0);
      const bool alternates = std::lround(2 * turns) % 2 != 0;
      if (((own[link.from] < 0) != (own[link.to] < 0)) == alternates) continue;
      link.coupling *= -1;
      for (double& entry : link.tensor) entry *= -1;
    }
    weights.emplace_back();
    for (const double weight : own) weights[0].push_back(std::abs(weight));
  } else {
    const Box block = order.block(cell.dim());
    cell = enlarge(cell, block);
    weights = order.weights(block);
    for (std::size_t a = 0; a < cell.dim(); ++a) box.axes[a].extent /= block.axes[a].extent;
  }
  for (std::size_t site = 0; site < cell.sites.size(); ++site) {
    if (description.ordering.is_known() && description.ordering.order.is_uniform()) {
      ordered.push_back({1, 0});
      continue;
    }
    const double second = weights.size() > 1 ? weights[1][site] : 0;
    const double length = std::hypot(weights[0][site], second);
    ordered.push_back(length > 0 ? std::array{weights[0][site] / length, second / length}
                                 : std::array{1.0, 0.0});
  }
}

}  // namespace fixscale
