#include "continuous/vector_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "catalogue/classes.hpp"
#include "continuous/vector_chain.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

/// What follows from a point before any chain exists.
struct VectorSetup {
  VectorSetup(const Point& point, const VectorKind& kind) : cell(cell_of(point.series)) {
    if (kind.states % 2 == 1 && std::ranges::any_of(cell.links, [](const UnitCell::Link& link) {
          return link.coupling < 0;
        })) {
      throw InputError(
          "--lattice: a clock with an odd q needs J > 0 on every link, since no state is opposite "
          "to another");
    }
    signs = remove_signs(cell);
    check_size(cell, signs, point.size);
    // A replica always has a partner with the other start.
    regions = RegionRule{8192, point.series.dim > 3 ? 4U : 16U, kFloatLanes / 2}.regions(
        cell, point.size);
    length = std::pow(count_sites(cell, point.size), 1.0 / point.series.dim);
    // From scans of CPU time x variance of the XY, Heisenberg, phi^4 and clock models, whose
    // optimum is broad.
    const bool flat = point.series.dim == 2;
    cycle = {.overrelaxations = 0,
             .metropolis_sweeps = 2,
             .cycles_per_metropolis = 1,
             .cycles_per_flood = 2,
             .seeds = flat ? 4U : 16U};
    if (kind.can_overrelax()) {
      cycle.overrelaxations =
          static_cast<std::uint64_t>(std::min(length / 4 + 0.5, flat ? 5.0 : 16.0));
      cycle.metropolis_sweeps = 1;
      cycle.cycles_per_metropolis = 8;
      cycle.cycles_per_flood = flat ? 4 : 24;
    }
    if (!has_floods(point.series)) cycle.cycles_per_flood = 0;
  }

  UnitCell cell;
  Signs signs;
  std::size_t regions;
  double length;  ///< That corresponds to L on the square or cubic lattice.
  Cycle cycle{};
};

Schema vector_schema(const Series& series, const VectorKind& kind, const VectorSetup& setup) {
  Schema schema = lattice_schema(series, setup.cell, setup.signs,
                                 kind.states > 0 ? Symmetry{Symmetry::kClock, kind.states}
                                                 : Symmetry{Symmetry::kRotations, kind.components});
  if (kind.lambda) add_control(schema, "drift_s2");
  if (kind.components == 2 && kind.states == 0) {
    schema.channels.push_back(
        {"twist", {"twist_e", "stiffness", "current2"}, "twist_e", "-beta", true});
    schema.quantities.insert(std::ranges::find(schema.quantities, "chi", &Quantity::name),
                             {"helicity", "stiffness - beta*current2"});
  }
  return schema;
}

}  // namespace

ModelInfo VectorModel::on_any_lattice(ModelInfo info) {
  info.dims = {2, 3, 4, 5};
  info.updates = {"auto", "metropolis", kTempering};
  info.any_lattice = true;
  return info;
}

Plan VectorModel::plan(const Point& point) const {
  const VectorKind spins = kind(point.series);
  const VectorSetup setup(point, spins);
  const Cycle& cycle = setup.cycle;
  Plan plan;
  plan.schema = vector_schema(point.series, spins, setup);
  plan.schema.critical_beta = known_beta(info(), point.series);
  plan.method = fmt::format("single precision, {} regions per replica, ", setup.regions);
  plan.method += spins.can_overrelax()
                     ? fmt::format(
                           "1 sweep of chords and {} of over-relaxation per update, a Metropolis "
                           "sweep every {} updates",
                           cycle.overrelaxations, cycle.cycles_per_metropolis)
                     : fmt::format("{} Metropolis sweeps per update", cycle.metropolis_sweeps);
  if (cycle.cycles_per_flood > 0)
    plan.method += fmt::format(", a flood from {} seeds every {} updates", cycle.seeds,
                               cycle.cycles_per_flood);
  plan.replicas = kFloatLanes / setup.regions;
  plan.warm_up_steps = static_cast<std::uint64_t>(100 + 4 * setup.length);
  plan.measure_every = plan.exchange_every = 1;
  plan.cluster_every = point.series.dim == 2 ? 2 : 16;
  // A checkpoint holds three copies of the spins, and the flood's rows are padded.
  const double links =
      static_cast<double>(setup.cell.links.size()) / static_cast<double>(setup.cell.sites.size());
  plan.bytes = RowLattice::words(setup.cell, point.size, setup.regions) *
               (4 * 64 * static_cast<double>(spins.components) + 10 * (links + 1));
  return plan;
}

std::unique_ptr<Chain> VectorModel::make_chain(const Point& point, const StreamKey& key) const {
  const VectorKind spins = kind(point.series);
  const VectorSetup setup(point, spins);
  return std::make_unique<VectorChain>(
      VectorSpins{{setup.cell, point.size, setup.regions}, spins, point.beta}, key, setup.cycle);
}

}  // namespace fixscale
