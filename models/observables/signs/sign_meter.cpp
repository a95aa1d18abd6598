#include <algorithm>
#include <cmath>

#include "observables/readings.hpp"
#include "observables/signs/loops.hpp"
#include "observables/signs/mean_spins.hpp"
#include "spins/single_replica.hpp"
#include "updates/clusters/clusters.hpp"
#include "updates/clusters/large_clusters.hpp"

namespace fixscale {
namespace {

Moments moments_of(const SpinSums& sums) {
  return {sums.energy, sums.magnetization * sums.magnetization, sums.mode};
}

/// Of moves that raise and lower M by `step`. `all` has the sums over both.
Drifts drifts_of(const SpinSums& sums, double step, const Jumps& rising, const Jumps& all) {
  Drifts drifts;
  drifts.add(moments_of(sums), step * (step + 2 * sums.magnetization), rising);
  drifts.add(moments_of(sums), step * (step - 2 * sums.magnetization),
             {all.rate - rising.rate, all.energy - rising.energy, all.spread});
  return drifts;
}

Drifts flips_of(const SpinSums& sums) {
  return drifts_of(sums, 2, {sums.rate_down, sums.energy_rate_down},
                   {sums.rate, sums.energy_rate, sums.energy_spread});
}

class SignMeter : public SpinMeter {
 public:
  SignMeter(const Description& description, Signs& spins)
      : spins_(spins),
        layout_(spins.layout),
        overlap_(description.overlap),
        shares_(layout_.dim(), description.size, spins.beta, spins.spin.cost),
        mean_spins_(spins.beta, spins.spin.cost),
        sums_(layout_.replicas()),
        exchanges_(spins.spin.cost ? layout_.replicas() : 0),
        mean_waves_(layout_.replicas()),
        clusters_(Geometry(layout_.dim(), description.size), spins.beta) {}

  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::spins)
      return overlap_ ? measure_overlaps(readings) : measure_spins(readings);
    if (stage == Stage::controls)
      return overlap_ ? measure_loops(readings) : measure_drifts(readings);
    stage == Stage::clusters ? measure_clusters(readings) : measure_signs(readings);
  }

  void energies(std::span<double> of_replicas) override {
    measure_energies(layout_, spins_.planes, of_replicas);
  }

 private:
  void measure_spins(Readings& readings) {
    measure_lanes(layout_, shares_, spins_.planes, sums_, exchanges_);
    std::ranges::transform(sums_, readings.moments.begin(), moments_of);
    std::ranges::transform(exchanges_, readings.occupied.begin(), &ExchangeSums::occupied);
  }

  /// Of each replica with the next one of its sample.
  void measure_overlaps(Readings& readings) {
    const Words& down = spins_.planes.down;
    overlaps_.down.resize(down.size());
    for (std::size_t i = 0; i < down.size(); ++i)
      overlaps_.down[i] = down[i] ^ down[i - i % kColumns + (i + 1) % kColumns];
    measure_lanes(layout_, shares_, overlaps_, sums_);
    energies(readings.link_overlap);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      Moments& own = readings.moments[replica] = moments_of(sums_[replica]);
      own.energy = std::exchange(readings.link_overlap[replica], -own.energy);
    }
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
    std::ranges::transform(sums_, readings.flips.begin(), flips_of);
    for (std::size_t replica = 0; replica < exchanges_.size(); ++replica) {
      const ExchangeSums& own = exchanges_[replica];
      readings.exchanges[replica] =
          drifts_of(sums_[replica], 1, {own.rise, own.energy_rise},
                    {own.rise + own.fall, own.energy_rate, own.energy_spread});
      readings.drift_of_squares[replica] = own.filling;
    }
    if (spins_.disorder.any()) return;
    mean_spins_.measure(layout_, shares_, spins_.planes, sums_, mean_waves_);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica)
      readings.bath[replica] = heat_bath_rates(replica);
  }

  // A change d of the spin at x changes a wave v by d exp(ikx), and its square by
  // d^2 + 2 d v.exp(ikx).
  [[nodiscard]] BathRates heat_bath_rates(std::size_t replica) const {
    const SpinSums& sums = sums_[replica];
    const auto pull = [&](std::size_t k) {
      return 2 * sums.waves[k] * (mean_waves_[replica][k] - sums.waves[k]);
    };
    double modes = 0;
    for (std::size_t k = 1; k < sums.waves.size(); ++k) modes += pull(k);
    const double jumps = exchanges_.empty() ? 4 * sums.rate : exchanges_[replica].bath_jumps;
    return {pull(0) + jumps, modes / layout_.dim() + jumps,
            exchanges_.empty() ? sums.energy_rate : exchanges_[replica].bath_energy};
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
      if (!exchanges_.empty()) sums.bonds = clusters_.count_half_bonds(spins_.measurements);
    }
  }

  // A measurement that does not follow a cluster update has no such controls, and adds zeros.
  void measure_signs(Readings& readings) {
    std::ranges::fill(readings.signs, SignAverages{});
    if (!spins_.has_found) return;
    std::vector<double> links(sums_.size());
    count_links(layout_, spins_.planes, links);
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      const SpinSums& sums = sums_[replica];
      const FoundClusters& found = spins_.found[replica];
      std::array<Waves, LargeClusters::kMostClusters + 1> parts{sums.waves};
      std::ranges::copy(found.clusters, parts.begin() + 1);
      for (const Waves& cluster : found.clusters)
        std::ranges::transform(parts[0], cluster, parts[0].begin(), std::minus<>());
      readings.signs[replica] = {
          average_over_signs({&sums.waves, 1}, layout_.dim()),
          average_over_signs(std::span(parts).first(found.clusters.size() + 1), layout_.dim()),
          -sums.energy, 2 * found.bonds / -std::expm1(-2 * spins_.beta) - links[replica]};
    }
  }

  Signs& spins_;
  const LaneLayout& layout_;
  bool overlap_;
  SiteShares shares_;
  MeanSpins mean_spins_;
  std::vector<SpinSums> sums_;           ///< Of the last measurement, by replica.
  std::vector<ExchangeSums> exchanges_;  ///< Likewise; empty unless the empty sites move.
  std::vector<Waves> mean_waves_;
  LaneSpins overlaps_;
  Sites sites_;
  Sites occupied_;
  Clusters clusters_;
  std::uint64_t counted_ = 0;  ///< The samples whose loops the readings hold.
};

class SingleReplicaMeter : public SpinMeter {
 public:
  SingleReplicaMeter(const Description& description, SingleReplica& spins)
      : spins_(spins),
        shares_(description.series.dim, description.size, spins.beta),
        bits_(spins.geometry) {}

  void measure(Stage stage, Readings& readings) override {
    if (stage == Stage::spins) {
      sums_ = measure_sites(shares_, spins_.sites, bits_);
      readings.moments[0] = moments_of(sums_);
    } else if (stage == Stage::controls) {
      readings.flips[0] = flips_of(sums_);
    } else if (spins_.bonds) {
      readings.bonds[0] =
          *spins_.bonds;  // Those of a Swendsen-Wang update are as good as fresh ones.
    } else {
      if (!clusters_) clusters_.emplace(spins_.geometry, spins_.beta);
      readings.bonds[0] = clusters_->build(spins_.sites, spins_.measurements);
    }
  }

  void energies(std::span<double> of_replicas) override {
    of_replicas[0] = measure_sites(shares_, spins_.sites, bits_).energy;
  }

 private:
  SingleReplica& spins_;
  SiteShares shares_;
  SpinBits bits_;
  SpinSums sums_;
  std::optional<Clusters> clusters_;
};

}  // namespace

std::unique_ptr<SpinMeter> make_sign_meter(const Description& description, Spins& spins) {
  return std::make_unique<SignMeter>(description, static_cast<Signs&>(spins));
}

std::unique_ptr<SpinMeter> make_single_replica_meter(const Description& description, Spins& spins) {
  return std::make_unique<SingleReplicaMeter>(description, static_cast<SingleReplica&>(spins));
}

}  // namespace fixscale
