#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "lanes/layouts/lane_layout.hpp"
#include "lanes/layouts/site_lattice.hpp"
#include "spins/spins.hpp"
#include "spins/waves.hpp"

namespace fixscale {

/// One replica of the square or cubic Ising model with a byte per site, for the classic cluster
/// updates.
class SingleReplica final : public Spins {
 public:
  static constexpr std::size_t kDecisionBytes = 2048;

  SingleReplica(const Description& description, const StreamKey& key)
      : Spins(description),
        geometry(description.series.dim, description.size),
        sites(geometry.volume),
        updates(key, Purpose::update),
        measurements(key, Purpose::measurement),
        choices(key, Purpose::choice) {}

  void start(Start /*how*/) override {
    for (std::uint8_t& site : sites) site &= 0xfe;
  }
  void exchange(Spins& /*other*/, std::span<const std::uint8_t> /*flags*/) override {
    throw std::logic_error("a single replica is no rung of a ladder");
  }
  void save(StateWriter& state) const override {
    std::vector<std::uint64_t> bits((geometry.volume + 63) / 64);
    pack_spins(sites, bits);
    state.real(cluster_size);
    state.words(updates.state);
    state.words(measurements.state);
    state.words(choices.state);
    state.words(bits);
    state.words(decisions);
    state.integer(decisions_taken);
  }
  void load(StateReader& state) override {
    std::vector<std::uint64_t> bits((geometry.volume + 63) / 64);
    cluster_size = state.real();
    state.words(updates.state);
    state.words(measurements.state);
    state.words(choices.state);
    state.words(bits);
    state.words(decisions);
    decisions_taken = state.integer();
    StateReader::require(decisions_taken <= kDecisionBytes);
    unpack_spins(bits, sites);
  }

  [[nodiscard]] std::uint64_t cadence() const override {
    return static_cast<std::uint64_t>(
        std::ceil(static_cast<double>(geometry.volume) / std::max(cluster_size, 1.0)));
  }

  Geometry geometry;
  Sites sites;
  LaneStreams updates;
  LaneStreams measurements;  ///< Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices;
  Words decisions =
      Words(kDecisionBytes / 8);  ///< Wolff's bonds, drawn ahead; a site takes a byte.
  std::size_t decisions_taken = kDecisionBytes;
  double cluster_size = static_cast<double>(geometry.volume);  ///< A running mean of Wolff's.
  std::optional<BondSums> bonds;  ///< Of the last update, if that drew all.
};

}  // namespace fixscale
