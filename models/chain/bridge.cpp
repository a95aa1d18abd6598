#include "chain/bridge.hpp"

#include <cmath>
#include <numeric>

namespace fixscale {
namespace {

Description without_crystal_field(Description description) {
  description.hamiltonian.spin.crystal_field = 0;
  return description;
}

StreamKey of_partners(StreamKey key) {
  key.point = ~key.point;
  return key;
}

}  // namespace

Bridge::Bridge(const Description& description, Colours& replicas, StreamKey key,
               std::uint64_t steps)
    : replicas_(replicas),
      partners_(without_crystal_field(description), Arrangement(description),
                replicas.lattice.regions(), of_partners(key)),
      partner_meter_(make_colour_meter(description, partners_)),
      move_(colours::kThereAndBack.make(partners_)),
      steps_(steps),
      settling_steps_(8 + static_cast<std::uint64_t>(std::sqrt(description.sites()))),
      next_renewal_(2 * settling_steps_),
      energies_(replicas.replicas()),
      offered_(replicas.replicas()),
      flags_(replicas.replicas()) {
  partners_.start(Start::halves);
  partner_meter_->energies(energies_);
}

// The weights are renewed whenever the run has grown by a fifth. Each change is smaller than the
// last, and they are so few that the partners' way back to equilibrium leaves no trace.
double Bridge::advance() {
  double tried = 0;
  for (std::uint64_t n = 0; n < steps_; ++n) {
    tried += move_partners();
    if (++done_ == settling_steps_) find_ends();
    if (done_ < next_renewal_) continue;
    weights_.renew();
    next_renewal_ += next_renewal_ / 5;
  }
  if (done_ > settling_steps_) exchange();
  return tried;
}

// The move has detailed balance for the canonical weight, so only the further weight decides.
double Bridge::move_partners() {
  before_ = partners_.words;
  const double tried = move_({});
  partner_meter_->energies(offered_);
  for (std::size_t r = 0; r < energies_.size(); ++r) {
    const std::size_t from = weights_.bin(energies_[r]);
    const std::size_t to = weights_.bin(offered_[r]);
    if (done_ >= settling_steps_) weights_.count_proposal(from, to);
    flags_[r] = happens(weights_.odds(to, from)) ? 0 : 1;
    if (flags_[r] == 0) energies_[r] = offered_[r];
  }
  partners_.swap_replicas(before_, flags_);
  return tried;
}

void Bridge::find_ends() {
  const auto middle = energies_.begin() + std::ssize(energies_) / 2;
  const double count = static_cast<double>(energies_.size()) / 2;
  const double ordered = std::accumulate(energies_.begin(), middle, 0.0) / count;
  const double disordered = std::accumulate(middle, energies_.end(), 0.0) / count;
  weights_.set_ends(std::min(ordered, disordered), std::max(ordered, disordered));
}

// It measures the replicas in the partners' place, where the meter leaves out the crystal field.
void Bridge::exchange() {
  partners_.words.swap(replicas_.words);
  partner_meter_->energies(offered_);
  partners_.words.swap(replicas_.words);
  for (std::size_t r = 0; r < energies_.size(); ++r) {
    flags_[r] =
        happens(weights_.odds(weights_.bin(offered_[r]), weights_.bin(energies_[r]))) ? 1 : 0;
    if (flags_[r] == 1) energies_[r] = offered_[r];
  }
  partners_.exchange(replicas_, flags_);
}

void Bridge::save(StateWriter& state) const {
  state.integer(done_);
  state.integer(next_renewal_);
  partners_.save(state);
  weights_.save(state);
}

void Bridge::load(StateReader& state) {
  done_ = state.integer();
  next_renewal_ = state.integer();
  partners_.load(state);
  weights_.load(state);
  partner_meter_->energies(energies_);
}

}  // namespace fixscale
