#include <algorithm>
#include <cmath>

#include "hamiltonian/sublattices.hpp"
#include "observables/vectors/vector_sums.hpp"

namespace fixscale {
namespace {

/// Of a replica, for the terms that leave a spin out.
constexpr std::size_t kSampledSites = 100;

std::optional<MeanSpin> mean_spin_of(const Description& description, const Vectors& spins) {
  if (spins.spin.states > 0) return std::nullopt;
  const double longest =
      spins.spin.lambda ? spins.length + 1.5 / std::sqrt(1 + *spins.spin.lambda) : 1.001;
  return MeanSpin(spins.spin, spins.beta * spins.unit,
                  longest * description.hamiltonian.largest_field() / spins.unit);
}

class VectorMeter : public SpinMeter {
 public:
  VectorMeter(const Description& description, const Vectors& spins)
      : spins_(spins),
        weights_(Arrangement(description).weights),
        parts_(parts_of_m(description)),
        squares_(lattice_.kinds()),
        sums_(spins, mean_spin_of(description, spins)),
        towards_(spins.index(lattice_.kinds())),
        totals_(spins.replicas()) {
    for (const std::vector<double>& weights : weights_) {
      for (std::size_t kind = 0; kind < weights.size(); ++kind)
        squares_[kind] += weights[kind] * weights[kind];
    }
  }

  // The controls come with the energy, from the same local fields.
  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::twist) measure_twists(spins_, readings.twists);
    if (stage != Stage::spins) return;
    sums_.measure();
    for (std::size_t r = 0; r < spins_.replicas(); ++r) read_scalars(r, readings);
    std::ranges::fill(towards_, 0);
    for (const std::vector<double>& weights : weights_) {
      for (std::size_t c = 0; c < spins_.spin.components; ++c) add_component(weights, c, readings);
    }
    const std::vector<std::size_t> rows = sampled_rows();
    const auto lanes = sums_.cavities(rows, towards_, squares_);
    const double factor = static_cast<double>(lattice_.rows()) / static_cast<double>(rows.size());
    for (std::size_t r = 0; r < spins_.replicas(); ++r) {
      CavitySums cavities;
      for (std::size_t i = 0; i < cavities.size(); ++i)
        cavities[i] = factor * of_replica(spins_, lanes[i], r);
      // The kernels' unit of energy.
      for (const CavityTerm term :
           {kPullBond, kPullLossBond, kPushLoss, kPushLoss2, kPushBond, kPushBond})
        cavities[term] *= spins_.unit;
      enter_bath(totals_[r], cavities, r, readings);
    }
  }

  void energies(std::span<double> of_replicas) override {
    sums_.measure();
    for (std::size_t r = 0; r < of_replicas.size(); ++r)
      of_replicas[r] = energy_of(r) + spins_.unit * scalar(KindSums::kAnisotropy, r);
  }

 private:
  [[nodiscard]] double scalar(KindSums::Scalar which, std::size_t replica) const {
    double sum = 0;
    for (const KindSums& kind : sums_.kinds)
      sum += of_replica(spins_, kind.scalars[which], replica);
    return sum;
  }

  /// The sum of H.s
  [[nodiscard]] double in_field(std::size_t replica) const {
    double sum = 0;
    for (std::size_t c = 0; spins_.has_field && c < spins_.spin.components; ++c) {
      for (const KindSums& kind : sums_.kinds)
        sum += spins_.field[c] * of_replica(spins_, kind.components[c].total, replica);
    }
    return sum;
  }

  [[nodiscard]] double energy_of(std::size_t replica) const {
    return -(spins_.unit * scalar(KindSums::kBond, replica) + in_field(replica)) / 2;
  }

  [[nodiscard]] double square_of(const PartOfM& part, std::size_t replica) const {
    double square = 0;
    for (const std::vector<double>& weights : weights_) {
      for (std::size_t c = 0; c < spins_.spin.components; ++c) {
        double sum = 0;
        for (std::size_t kind = 0; kind < weights.size(); ++kind) {
          if (const double factor = part.factors[kind % part.factors.size()]; factor != 0)
            sum += factor * weights[kind] *
                   of_replica(spins_, sums_.kinds[kind].components[c].total, replica);
        }
        square += sum * sum;
      }
    }
    return square;
  }

  void read_scalars(std::size_t r, Readings& readings) {
    readings.moments[r] = {energy_of(r)};
    readings.along_field[r] = spins_.has_field ? in_field(r) / field_strength_ : 0;
    readings.anisotropy[r] = spins_.unit * scalar(KindSums::kAnisotropy, r);
    readings.parts[r].clear();
    for (const PartOfM& part : parts_) readings.parts[r].push_back(square_of(part, r));
    readings.occupied[r] = std::round(scalar(KindSums::kSquare, r));
    readings.drift_of_squares[r] = scalar(KindSums::kFilling, r);
    totals_[r] = {{}, spins_.unit * scalar(KindSums::kPush, r), 0, 0};
    for (std::size_t kind = 0; kind < squares_.size(); ++kind) {
      const auto& scalars = sums_.kinds[kind].scalars;
      totals_[r].own += squares_[kind] * of_replica(spins_, scalars[KindSums::kOwn], r);
      totals_[r].filling += squares_[kind] * of_replica(spins_, scalars[KindSums::kFilling], r);
    }
  }

  /// One component of the spins or of their noise, summed with these weights. The first region of
  /// each replica has the sum of all.
  [[nodiscard]] KindSums::Component weighted(const std::vector<double>& weights,
                                             std::size_t c) const {
    KindSums::Component sum;
    const auto add = [&](double weight, const LaneDoubles& from, LaneDoubles& to) {
      for (std::size_t first = 0; first < kFloatLanes; first += spins_.replicas()) {
        for (std::size_t r = 0; r < spins_.replicas(); ++r) to[r] += weight * from[first + r];
      }
    };
    for (std::size_t kind = 0; kind < weights.size(); ++kind) {
      const KindSums::Component& own = sums_.kinds[kind].components[c];
      add(weights[kind], own.total, sum.total);
      for (std::size_t w = 0; w < 4 * lattice_.cell().dim(); ++w)
        add(weights[kind], own.waves[w / 4][w % 4], sum.waves[w / 4][w % 4]);
    }
    return sum;
  }

  [[nodiscard]] Overlaps overlaps(const KindSums::Component& a, const KindSums::Component& b,
                                  std::size_t replica) const {
    const std::size_t dim = lattice_.cell().dim();
    std::array<double, 2> waves{};
    for (std::size_t w = 0; w < 4 * dim; ++w)
      waves[w / 2 % 2] += a.waves[w / 4][w % 4][replica] * b.waves[w / 4][w % 4][replica];
    const double share = 1 / static_cast<double>(dim);
    return {a.total[replica] * b.total[replica], share * waves[0], share * waves[1]};
  }

  /// Of one component of M, which has one of the spins and one set of weights.
  void add_component(const std::vector<double>& weights, std::size_t c, Readings& readings) {
    const KindSums::Component own = weighted(weights, c);
    const KindSums::Component noise = weighted(weights, spins_.spin.components + c);
    for (std::size_t r = 0; r < spins_.replicas(); ++r) {
      const Overlaps squares = overlaps(own, own, r);
      readings.moments[r].m2 += squares.uniform;
      readings.moments[r].mode += squares.first;
      readings.moments[r].second_mode += squares.second;
      totals_[r].pulls = totals_[r].pulls + overlaps(own, noise, r);
    }
    for (std::size_t kind = 0; kind < weights.size(); ++kind) {
      for (std::size_t lane = 0; lane < kFloatLanes; ++lane) {
        towards_[spins_.index(kind, c) + lane] +=
            static_cast<float>(weights[kind] * own.total[lane & (spins_.replicas() - 1)]);
      }
    }
  }

  /// Those of some lines of cells, from a random one on. The stream is not advanced, so that
  /// measuring does not change the spins.
  [[nodiscard]] std::vector<std::size_t> sampled_rows() const {
    const std::size_t lines = lattice_.rows() / lattice_.kinds();
    const std::size_t per_line = lattice_.kinds() * lattice_.extent(0);
    const std::size_t count = std::min(lines, 1 + kSampledSites / per_line);
    const std::size_t first = ScalarStream(spins_.choices).below(lines) * lattice_.kinds();
    std::vector<std::size_t> rows(count * lattice_.kinds());
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = (first + i) % lattice_.rows();
    return rows;
  }

  const Vectors& spins_;
  const RowLattice& lattice_ = spins_.lattice;
  double field_strength_ = std::sqrt(
      std::inner_product(spins_.field.begin(), spins_.field.end(), spins_.field.begin(), 0.0));
  std::vector<std::vector<double>> weights_;  ///< By component of M, and by kind of site.
  std::vector<PartOfM> parts_;
  std::vector<double> squares_;  ///< By kind: the sum of the squares of those.
  VectorSums sums_;
  FloatWords towards_;            ///< By kind: the gradient of M^2 / 2 by its spins.
  std::vector<BathSums> totals_;  ///< By replica.
};

}  // namespace

std::unique_ptr<SpinMeter> make_vector_meter(const Description& description, Spins& spins) {
  return std::make_unique<VectorMeter>(description, static_cast<const Vectors&>(spins));
}

}  // namespace fixscale
