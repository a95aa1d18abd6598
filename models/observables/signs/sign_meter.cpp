#include <algorithm>
#include <cmath>

#include "observables/readings.hpp"
#include "observables/signs/fields.hpp"
#include "observables/signs/loops.hpp"
#include "observables/signs/measure.hpp"
#include "spins/single_replica.hpp"
#include "updates/clusters/clusters.hpp"
#include "updates/clusters/large_clusters.hpp"

namespace fixscale {
namespace {

Moments moments_of(double energy, const Waves& waves, int dim) {
  const Overlaps squares = overlaps_of(waves, waves, dim);
  return {energy, squares.uniform, squares.first, squares.second};
}

class SignMeter : public SpinMeter {
 public:
  SignMeter(const Description& description, Signs& spins)
      : spins_(spins),
        layout_(spins.layout),
        overlap_(description.overlap),
        phases_(layout_.size()),
        fields_(spins.beta, spins.spin.cost),
        waves_(layout_.replicas()),
        mean_waves_(layout_.replicas()),
        sums_(layout_.replicas()),
        clusters_(Geometry(layout_.dim(), description.size), spins.beta) {}

  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::spins)
      return overlap_ ? measure_overlaps(readings) : measure_spins(readings);
    if (stage == Stage::controls)
      return overlap_ ? measure_loops(readings) : measure_drifts(readings);
    stage == Stage::clusters ? measure_clusters(readings) : measure_signs(readings);
  }

  void energies(std::span<double> of_replicas) override {
    const double delta = spins_.spin.crystal_field;
    if (delta == 0) return measure_energies(layout_, spins_.planes, of_replicas);
    fields_.count(layout_, spins_.planes, sums_);
    for (std::size_t r = 0; r < sums_.size(); ++r)
      of_replicas[r] = sums_[r].energy + delta * sums_[r].occupied;
  }

 private:
  void measure_spins(Readings& readings) {
    measure_waves(layout_, phases_, spins_.planes, waves_);
    fields_.count(layout_, spins_.planes, sums_);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      readings.moments[replica] = moments_of(sums_[replica].energy, waves_[replica], layout_.dim());
      readings.occupied[replica] = sums_[replica].occupied;
    }
  }

  /// Of each replica with the next one of its sample.
  void measure_overlaps(Readings& readings) {
    const Words& down = spins_.planes.down;
    overlaps_.down.resize(down.size());
    for (std::size_t i = 0; i < down.size(); ++i)
      overlaps_.down[i] = down[i] ^ down[i - i % kColumns + (i + 1) % kColumns];
    measure_waves(layout_, phases_, overlaps_, waves_);
    energies(readings.link_overlap);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      readings.moments[replica] =
          moments_of(readings.link_overlap[replica], waves_[replica], layout_.dim());
    }
    measure_energies(layout_, overlaps_, readings.link_overlap);
    for (double& links : readings.link_overlap) links = -links;
  }

  void measure_loops(Readings& readings) {
    if (std::exchange(counted_, spins_.samples_drawn) == spins_.samples_drawn) return;
    const std::size_t samples = layout_.replicas_per_column();
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      readings.loops[replica] = replica < samples
                                    ? count_loops(layout_, spins_.planes.negative, replica)
                                    : readings.loops[replica - samples];
    }
  }

  void measure_drifts(Readings& readings) {
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      const FieldSums& sums = sums_[replica];
      readings.flips[replica] = drifts_in_a_bath(waves_[replica][0], sums);
      readings.drift_of_squares[replica] = sums.filled - sums.occupied;
    }
    if (spins_.disorder.any()) return;
    fields_.mean_waves(layout_, phases_, waves_, mean_waves_);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      const FieldSums& sums = sums_[replica];
      readings.bath[replica] = rates_in_a_bath(waves_[replica], mean_waves_[replica], layout_.dim(),
                                               sums.filled - 2 * sums.overlap + sums.occupied,
                                               readings.flips[replica].e);
    }
  }

  void measure_clusters(Readings& readings) {
    const LaneSpins& planes = spins_.planes;
    const bool holes = !planes.occupied.empty();
    sites_.resize(layout_.volume());
    if (holes) occupied_.resize(sites_.size());
    for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
      layout_.extract(planes.down, replica, sites_);
      if (holes) layout_.extract(planes.occupied, replica, occupied_);
      BondSums& sums = readings.bonds[replica] =
          clusters_.build(sites_, spins_.measurements, holes ? &occupied_ : nullptr);
      if (spins_.spin.cost) sums.bonds = clusters_.count_half_bonds(spins_.measurements);
    }
  }

  // A measurement that does not follow a cluster update has no such controls, and adds zeros.
  void measure_signs(Readings& readings) {
    std::ranges::fill(readings.signs, SignAverages{});
    if (!spins_.has_found) return;
    std::vector<double> links(sums_.size());
    count_links(layout_, spins_.planes, links);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      const Waves& waves = waves_[replica];
      const FoundClusters& found = spins_.found[replica];
      std::array<Waves, LargeClusters::kMostClusters + 1> parts{waves};
      std::ranges::copy(found.clusters, parts.begin() + 1);
      for (const Waves& cluster : found.clusters)
        std::ranges::transform(parts[0], cluster, parts[0].begin(), std::minus<>());
      readings.signs[replica] = {
          average_over_signs({&waves, 1}, layout_.dim()),
          average_over_signs(std::span(parts).first(found.clusters.size() + 1), layout_.dim()),
          -sums_[replica].energy, 2 * found.bonds / -std::expm1(-2 * spins_.beta) - links[replica]};
    }
  }

  Signs& spins_;
  const LaneLayout& layout_;
  bool overlap_;
  WavePhases phases_;
  LocalFields fields_;
  // Of the last measurement, by replica.
  std::vector<Waves> waves_;
  std::vector<Waves> mean_waves_;
  std::vector<FieldSums> sums_;
  LaneSpins overlaps_;
  Sites sites_;
  Sites occupied_;
  Clusters clusters_;
  std::uint64_t counted_ = 0;  ///< The samples whose loops the readings hold.
};

class SingleReplicaMeter : public SpinMeter {
 public:
  explicit SingleReplicaMeter(SingleReplica& spins)
      : spins_(spins),
        phases_(spins.geometry.size),
        fields_(spins.beta, std::nullopt),
        bits_(spins.geometry) {}

  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::spins) {
      sums_ = count_fields();
      waves_ = measure_waves(spins_.geometry, phases_, spins_.sites);
      readings.moments[0] = moments_of(sums_.energy, waves_, static_cast<int>(spins_.geometry.dim));
    } else if (stage == Stage::controls) {
      readings.flips[0] = drifts_in_a_bath(waves_[0], sums_);
    } else if (spins_.bonds) {
      readings.bonds[0] =
          *spins_.bonds;  // Those of a Swendsen-Wang update are as good as fresh ones.
    } else {
      if (!clusters_) clusters_.emplace(spins_.geometry, spins_.beta);
      readings.bonds[0] = clusters_->build(spins_.sites, spins_.measurements);
    }
  }

  void energies(std::span<double> of_replicas) override { of_replicas[0] = count_fields().energy; }

 private:
  FieldSums count_fields() {
    bits_.assign(spins_.sites);
    return fields_.count(bits_);
  }

  SingleReplica& spins_;
  WavePhases phases_;
  LocalFields fields_;
  SpinBits bits_;
  Waves waves_{};
  FieldSums sums_;
  std::optional<Clusters> clusters_;
};

}  // namespace

std::unique_ptr<SpinMeter> make_sign_meter(const Description& description, Spins& spins) {
  return std::make_unique<SignMeter>(description, static_cast<Signs&>(spins));
}

std::unique_ptr<SpinMeter> make_single_replica_meter(const Description& /*description*/,
                                                     Spins& spins) {
  return std::make_unique<SingleReplicaMeter>(static_cast<SingleReplica&>(spins));
}

}  // namespace fixscale
