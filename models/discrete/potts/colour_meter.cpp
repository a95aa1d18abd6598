#include "discrete/potts/colour_meter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace fixscale {
namespace {

ColourMeter::SiteKind kind_of(const RowLattice& lattice, std::size_t site, const PottsKind& potts,
                              double beta) {
  ColourMeter::SiteKind kind{
      shells_of(lattice, site, potts, beta, kMostNeighbours), 0, {{0, 0, {}}}};
  for (const Shell& shell : kind.shells) {
    const std::size_t lowest = std::exchange(
        kind.digits,
        kind.digits + static_cast<std::size_t>(std::bit_width(shell.costs.size() - 1)));
    if (kind.digits > ColourMeter::kMostDigits) break;
    for (const ColourMeter::Surrounding& others : std::exchange(kind.surroundings, {})) {
      for (std::size_t level = 0; level < shell.costs.size(); ++level) {
        const double cost = others.cost + shell.costs[level];
        kind.surroundings.push_back({others.levels | level << lowest,
                                     cost,
                                     {heat_bath(beta * cost), heat_bath(-beta * cost)}});
      }
    }
  }
  return kind;
}

}  // namespace

ColourMeter::ColourMeter(const Colours& spins, double beta)
    : colours(spins),
      count_(of_colour(spins.potts.colours)),
      sums_(count_ * spins.places() * kColumns) {
  if (!has_controls(spins.lattice.cell(), spins.potts)) return;
  for (std::size_t site = 0; site < spins.lattice.kinds(); ++site)
    kinds.push_back(kind_of(spins.lattice, site, spins.potts, beta));
}

bool ColourMeter::has_controls(const UnitCell& cell, const PottsKind& potts) {
  const RowLattice smallest(cell, cell.reach() + 1, 1);
  for (std::size_t site = 0; site < smallest.kinds(); ++site) {
    if (kind_of(smallest, site, potts, 1).digits > kMostDigits) return false;
  }
  return true;
}

void ColourMeter::measure(std::array<std::size_t, 2> moved) {
  pair = moved;
  std::ranges::fill(sums_, 0);
  count_colours(*this);
  // The sites of colour 0 are all the others, and the wave of all sites vanishes.
  const std::size_t width = (of_colour(1) - of_colour(0)) * kColumns;
  for (std::size_t place = 0; place < colours.places(); ++place) {
    double* const first = sums(of_colour(0), place);
    std::fill_n(first, kColumns, static_cast<double>(colours.lattice.volume()));
    for (std::size_t colour = 1; colour < colours.potts.colours; ++colour) {
      for (std::size_t i = 0; i < width; ++i) first[i] -= first[colour * width + i];
    }
  }
}

double ColourMeter::square_of_magnetization(std::size_t replica) const {
  const auto q = static_cast<double>(colours.potts.colours);
  const double mean = static_cast<double>(colours.lattice.volume()) / q;
  double squares = 0;
  for (std::size_t colour = 0; colour < colours.potts.colours; ++colour) {
    const double excess = at(of_colour(colour), replica) - mean;
    squares += excess * excess;
  }
  return squares * q / (q - 1);
}

void ColourMeter::write_spins(TableWriter& out) const {
  const auto q = static_cast<double>(colours.potts.colours);
  const double share = q / (q - 1) / static_cast<double>(colours.lattice.cell().dim());
  for (std::size_t replica = 0; replica < colours.places() * kColumns; ++replica) {
    double waves = 0;
    for (std::size_t colour = 0; colour < colours.potts.colours; ++colour) {
      for (std::size_t i = of_colour(colour) + 1; i < of_colour(colour + 1); ++i)
        waves += at(i, replica) * at(i, replica);
    }
    out.spins({at(kEnergy, replica), std::sqrt(square_of_magnetization(replica)), share * waves});
  }
}

void ColourMeter::write_controls(TableWriter& out) const {
  const auto q = static_cast<double>(colours.potts.colours);
  for (std::size_t replica = 0; replica < colours.places() * kColumns; ++replica) {
    const double lead = at(of_colour(pair[1]), replica) - at(of_colour(pair[0]), replica);
    Drift drift{.energy = at(kEnergyRate, replica)};
    drift.add_jumps(at(kRateUp, replica), 2 * q / (q - 1) * (1 + lead));
    drift.add_jumps(at(kRateDown, replica), 2 * q / (q - 1) * (1 - lead));
    out.controls(square_of_magnetization(replica), drift);
  }
}

}  // namespace fixscale
