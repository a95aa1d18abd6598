#include <complex>
#include <numbers>

#include "hamiltonian/sublattices.hpp"
#include "observables/readings.hpp"
#include "spins/plain.hpp"

namespace fixscale {
namespace {

class PlainMeter : public SpinMeter {
 public:
  explicit PlainMeter(const PlainSpins& spins) : spins_(spins), description_(spins.description) {
    const UnitCell& cell = description_.hamiltonian.cell;
    for (std::size_t site = 0; site < spins.occupied.size(); ++site) {
      const UnitCell::Offset at = description_.box.coordinates(site / cell.sites.size());
      for (std::size_t a = 0; a < cell.dim(); ++a) {
        const double place = at[a] + cell.sites[site % cell.sites.size()][a];
        phases_.push_back(
            std::polar(1.0, 2 * std::numbers::pi * place / description_.box.axes[a].extent));
      }
    }
  }

  void measure(Stage stage, Readings& readings) override {
    for (std::size_t r = 0; r < PlainSpins::kReplicas; ++r) {
      const PlainSpins::Configuration& own = spins_.replicas[r];
      if (stage == Stage::twist) {
        readings.twists[r] = twist(own);
        continue;
      }
      readings.moments[r] = {spins_.energy(own), 0, 0};
      const bool colours = spins_.spin.family == SpinKind::kColours;
      for (std::size_t c = 0; c < (colours ? spins_.spin.states : spins_.spin.components); ++c)
        add_component(r, c, readings.moments[r]);
      if (const double field = description_.hamiltonian.field_strength(); field > 0)
        readings.along_field[r] = spins_.along_field(own) / field;
      readings.parts[r].clear();
      for (const PartOfM& part : parts_) readings.parts[r].push_back(square_of(part, own));
      readings.occupied[r] = count_spins(own);
      readings.link_overlap[r] = 0;
      if (!description_.overlap) continue;
      for (const PlainSpins::Bond& bond : spins_.bonds)
        readings.link_overlap[r] += value(r, bond.from, 0) * value(r, bond.to, 0);
    }
  }

  void energies(std::span<double> of_replicas) override {
    for (std::size_t r = 0; r < PlainSpins::kReplicas; ++r)
      of_replicas[r] = spins_.energy(spins_.replicas[r]) +
                       spins_.spin.crystal_field * count_spins(spins_.replicas[r]);
  }

 private:
  /// Those that are not 0, if they may be.
  [[nodiscard]] double count_spins(const PlainSpins::Configuration& own) const {
    double count = 0;
    for (std::size_t site = 0; spins_.spin.cost && site < own.size(); ++site)
      count += spins_.occupied[site] != 0 && own[site] != SpinVector{} ? 1 : 0;
    return count;
  }

  /// One component of what M sums. A colour is the unit vector to a corner of a simplex.
  [[nodiscard]] double value(std::size_t replica, std::size_t site, std::size_t c) const {
    const SpinVector& own = spins_.replicas[replica][site];
    if (spins_.occupied[site] == 0) return 0;
    if (description_.overlap)
      return own[0] * spins_.replicas[(replica + 1) % PlainSpins::kReplicas][site][0];
    if (spins_.spin.family != SpinKind::kColours) return own[c];
    const auto q = static_cast<double>(spins_.spin.states);
    return ((own[0] == static_cast<double>(c) ? 1 : 0) - 1 / q) * std::sqrt(q / (q - 1));
  }

  void add_component(std::size_t replica, std::size_t c, Moments& moments) const {
    const std::size_t dim = description_.dim();
    for (const std::vector<double>& weights : spins_.weights) {
      double sum = 0;
      std::array<std::complex<double>, kMostDims> waves{};
      for (std::size_t site = 0; site < weights.size(); ++site) {
        const double term = weights[site] * value(replica, site, c);
        sum += term;
        for (std::size_t a = 0; a < dim; ++a) waves[a] += term * phases_[site * dim + a];
      }
      moments.m2 += sum * sum;
      for (const std::complex<double>& wave : waves)
        moments.mode += std::norm(wave) / static_cast<double>(dim);
    }
  }

  [[nodiscard]] double square_of(const PartOfM& part, const PlainSpins::Configuration& own) const {
    double square = 0;
    for (const std::vector<double>& weights : spins_.weights) {
      SpinVector sum{};
      for (std::size_t site = 0; site < weights.size(); ++site) {
        const double weight = weights[site] * part.factors[site % part.factors.size()];
        for (std::size_t c = 0; spins_.occupied[site] != 0 && c < sum.size(); ++c)
          sum[c] += weight * own[site][c];
      }
      square += spins_.product(sum, sum);
    }
    return square;
  }

  [[nodiscard]] TwistSums twist(const PlainSpins::Configuration& own) const {
    const UnitCell& cell = description_.hamiltonian.cell;
    const double share =
        1 / (cell.volume() * description_.box.cells() * static_cast<double>(cell.dim()));
    TwistSums sums;
    UnitCell::Vector current{};
    for (std::size_t b = 0; b < spins_.bonds.size(); ++b) {
      const SpinVector& from = own[spins_.bonds[b].from];
      const SpinVector& to = own[spins_.bonds[b].to];
      for (std::size_t a = 0;
           const double length : cell.displacement(cell.links[spins_.bonds[b].link])) {
        sums.stiffness += share * spins_.coupling(b) * length * length * spins_.product(from, to);
        current[a++] += spins_.coupling(b) * length * (from[0] * to[1] - from[1] * to[0]);
      }
    }
    for (const double part : current) sums.current2 += share * part * part;
    return sums;
  }

  const PlainSpins& spins_;
  const Description& description_;
  std::vector<PartOfM> parts_ = parts_of_m(description_);
  std::vector<std::complex<double>> phases_;  ///< By site and axis.
};

}  // namespace

std::unique_ptr<SpinMeter> make_plain_meter(const Description& /*description*/, Spins& spins) {
  return std::make_unique<PlainMeter>(static_cast<const PlainSpins&>(spins));
}

}  // namespace fixscale
