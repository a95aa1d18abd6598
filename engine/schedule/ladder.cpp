#include "schedule/ladder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fixscale/state.hpp"

namespace fixscale {

std::unique_ptr<TemperedChain> make_rung(const Model& model, const Point& point,
                                         const StreamKey& key) {
  std::unique_ptr<Chain> chain = model.make_chain(point, key);
  if (dynamic_cast<TemperedChain*>(chain.get()) == nullptr) {
    throw InputError(fmt::format(
        "--update: the {} model's plan asks for exchanges, but its chain is no TemperedChain",
        point.series.model));
  }
  return std::unique_ptr<TemperedChain>(static_cast<TemperedChain*>(chain.release()));
}

Ladder::Ladder(const Model& model, Point point, const StreamKey& key, const Plan& plan,
               Exchanges& exchanges)
    : exchanges_(exchanges),
      exchange_every_(plan.exchange_every),
      walks_(plan.replicas / (plan.schema.quenched ? kReplicasPerSample : 1)),
      random_(key, Purpose::choice),
      origins_(exchanges.betas.size(), std::vector<std::uint64_t>(plan.replicas)),
      trips_(plan.replicas),
      energies_(exchanges.betas.size(), std::vector<double>(plan.replicas)),
      flags_(plan.replicas) {
  StreamKey own = key;
  for (const double beta : exchanges.betas) {
    point.beta = beta;
    ++own.point;
    rungs_.push_back(make_rung(model, point, own));
  }
  if (plan.schema.quenched) share_samples();
}

void Ladder::warm_up() {
  for (const auto& rung : rungs_) rung->warm_up();
  exchange();
}

void Ladder::update(std::uint64_t count) {
  while (count > 0) {
    const std::uint64_t updates = std::min(count, exchange_every_ - updates_since_exchange_);
    for (const auto& rung : rungs_) rung->update(updates);
    count -= updates;
    updates_since_exchange_ = (updates_since_exchange_ + updates) % exchange_every_;
    if (updates_since_exchange_ == 0) exchange();
  }
}

// Even and odd pairs take turns. A walker then keeps its direction until an exchange is refused,
// instead of diffusing.
void Ladder::exchange() {
  for (std::size_t rung = 0; rung < rungs_.size(); ++rung) rungs_[rung]->energies(energies_[rung]);
  for (std::size_t first = 0; first < 2; ++first) {
    for (std::size_t rung = first; rung + 1 < rungs_.size(); rung += 2) exchange_with_next(rung);
    for (std::size_t r = 0; r < trips_.size(); ++r) {
      if (std::exchange(origins_.front()[r], kHot) == kCold) ++trips_[r];
      if (origins_.back()[r] == kHot) origins_.back()[r] = kCold;
    }
  }
  exchanges_.tried += static_cast<double>(trips_.size());
}

// The swap multiplies the weight by exp((beta' - beta) (E' - E)).
void Ladder::exchange_with_next(std::size_t rung) {
  const double step = exchanges_.betas[rung + 1] - exchanges_.betas[rung];
  std::vector<double>& hotter = energies_[rung];
  std::vector<double>& colder = energies_[rung + 1];
  for (std::size_t r = 0; r < flags_.size(); ++r) {
    const double gain = step * (colder[r] - hotter[r]);
    flags_[r] = gain >= 0 || random_.uniform() < std::exp(gain) ? 1 : 0;
    if (flags_[r] == 0) continue;
    std::swap(hotter[r], colder[r]);
    std::swap(origins_[rung][r], origins_[rung + 1][r]);
    ++exchanges_.accepted[rung];
  }
  rungs_[rung]->exchange(*rungs_[rung + 1], flags_);
}

void Ladder::next_samples() {
  rungs_.front()->next_samples();
  share_samples();
  for (std::vector<std::uint64_t>& origins : origins_) std::ranges::fill(origins, kNowhere);
  forget_trips();
}

void Ladder::share_samples() {
  for (const auto& rung : std::span(rungs_).subspan(1)) rung->copy_samples(*rungs_.front());
}

double Ladder::spin_updates() const {
  double sum = 0;
  for (const auto& rung : rungs_) sum += rung->spin_updates();
  return sum;
}

Chain& Ladder::rung_at(double beta) {
  const std::vector<double>& betas = exchanges_.betas;
  return *rungs_.at(static_cast<std::size_t>(std::ranges::find(betas, beta) - betas.begin()));
}

std::vector<double> Ladder::round_trips() const {
  const std::size_t walkers = rungs_.size() * trips_.size() / walks_;
  std::vector<double> trips(walks_);
  for (std::size_t r = 0; r < trips_.size(); ++r)
    trips[r % walks_] += static_cast<double>(trips_[r]);
  for (double& mean : trips) mean /= static_cast<double>(walkers);
  return trips;
}

void Ladder::forget_trips() { std::ranges::fill(trips_, 0); }

std::vector<std::uint64_t> Ladder::save() const {
  StateWriter state;
  state.integer(updates_since_exchange_);
  state.words(random_.state);
  state.words(trips_);
  for (std::size_t rung = 0; rung < rungs_.size(); ++rung) {
    const std::vector<std::uint64_t> own = rungs_[rung]->save();
    state.words(origins_[rung]);
    state.integer(own.size());
    state.words(own);
  }
  return state.take();
}

void Ladder::load(std::span<const std::uint64_t> words) {
  StateReader state(words);
  updates_since_exchange_ = state.integer() % exchange_every_;
  state.words(random_.state);
  state.words(trips_);
  for (std::size_t rung = 0; rung < rungs_.size(); ++rung) {
    state.words(origins_[rung]);
    const std::uint64_t size = state.integer();
    StateReader::require(size <= words.size());
    std::vector<std::uint64_t> own(size);
    state.words(own);
    rungs_[rung]->load(own);
  }
  state.finish();
}

}  // namespace fixscale
