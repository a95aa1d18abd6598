#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "chain/flat_weights.hpp"
#include "observables/readings.hpp"
#include "spins/colours.hpp"
#include "updates/move.hpp"

namespace fixscale {

/// Takes a chain's replicas between the phases of a first-order transition.
///
/// Each replica has a partner in a multicanonical ensemble (Berg and Neuhaus 1992), where mixtures
/// of the phases are as likely as pure ones, and the two exchange their configurations. Only the
/// replica is measured. It has the canonical distribution, whatever the weights are.
///
/// The weights depend on the energy without a crystal field's, since that can cancel the rest.
class Bridge {
 public:
  /// Keeps a reference to `replicas`. Each `advance` makes `steps` moves of the partners.
  Bridge(const Description& description, Colours& replicas, StreamKey key, std::uint64_t steps);

  /// Returns the number of spins that it has tried.
  double advance();
  void save(StateWriter& state) const;
  void load(StateReader& state);

 private:
  double move_partners();
  void find_ends();
  void exchange();
  [[nodiscard]] bool happens(double odds) {
    return odds >= 1 || partners_.choices.uniform() < odds;
  }

  Colours& replicas_;
  Colours partners_;
  std::unique_ptr<SpinMeter> partner_meter_;
  Move move_;
  std::uint64_t steps_;
  std::uint64_t settling_steps_;  ///< Until then the two starts keep to their phases.
  std::uint64_t done_ = 0;
  std::uint64_t next_renewal_;
  FlatWeights weights_;

  // Work space.
  std::vector<double> energies_;  ///< Of the partners.
  std::vector<double> offered_;
  std::vector<std::uint8_t> flags_;
  Words before_;
};

}  // namespace fixscale
