#include "chain/driver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "chain/bridge.hpp"

namespace fixscale {
namespace {

class Driver final : public TemperedChain {
 public:
  Driver(Description description, const Recipe& recipe, const StreamKey& key)
      : description_(std::move(description)),
        ledger_(description_, recipe.observables),
        start_(recipe.start),
        updates_per_warm_up_step_(recipe.mixture.updates_per_warm_up_step),
        spins_(recipe.make_spins(key)),
        meter_(recipe.make_meter(description_, *spins_)),
        readings_(recipe.replicas),
        update_(with_moves(recipe.mixture.update)),
        warm_up_(with_moves(recipe.mixture.warm_up)),
        opening_(with_moves(recipe.mixture.opening)) {
    next_samples();
    if (const std::uint64_t steps = recipe.mixture.bridge_steps; steps > 0)
      bridge_.emplace(description_, static_cast<Colours&>(*spins_), key, steps);
  }

  void warm_up() override {
    for (const auto& [turn, move] : std::span(opening_).first(done_ == 0 ? opening_.size() : 0)) {
      for (std::uint64_t round = 0; round < turn.times; ++round)
        spin_updates_ += (*move)({1, turn.seeds.value_or(0), round, true});
    }
    advance(warm_up_, updates_per_warm_up_step_, true);
  }
  void update(std::uint64_t count) override { advance(update_, count, false); }
  [[nodiscard]] std::uint64_t cadence() const override { return spins_->cadence(); }

  void measure(std::size_t channel, std::span<double> table) override {
    ledger_.write(channel, *meter_, readings_, table);
  }
  void energies(std::span<double> of_replicas) override { meter_->energies(of_replicas); }
  [[nodiscard]] double spin_updates() const override { return spin_updates_; }

  void next_samples() override {
    if (spins_->disorder.any()) spins_->draw_samples();
    restart();
  }
  void copy_samples(const TemperedChain& from) override {
    spins_->copy_samples(*static_cast<const Driver&>(from).spins_);
    restart();
  }
  void exchange(TemperedChain& other, std::span<const std::uint8_t> flags) override {
    spins_->exchange(*static_cast<Driver&>(other).spins_, flags);
  }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    StateWriter state;
    state.real(spin_updates_);
    state.integer(done_);
    spins_->save(state);
    if (bridge_) bridge_->save(state);
    return state.take();
  }
  void load(std::span<const std::uint64_t> words) override {
    StateReader state(words);
    spin_updates_ = state.real();
    done_ = state.integer();
    spins_->load(state);
    if (bridge_) bridge_->load(state);
    state.finish();
    read_samples();
  }

 private:
  using Schedule = std::vector<std::pair<Turn, Move*>>;

  /// Turns of one kind share their move, and so its work space.
  Schedule with_moves(const Turns& turns) {
    Schedule schedule;
    for (const Turn& turn : turns) {
      Move& move = moves_[turn.move];
      if (!move) move = turn.move->make(*spins_);
      schedule.emplace_back(turn, &move);
    }
    return schedule;
  }

  void restart() {
    spins_->start(start_);
    done_ = 0;
    read_samples();
  }

  void read_samples() {
    const std::vector<double>& excess = spins_->excess;
    for (std::size_t r = 0; !excess.empty() && r < readings_.excess.size(); ++r)
      readings_.excess[r] = excess[r % excess.size()];
  }

  // The first move runs in one call until another is due.
  void advance(const Schedule& schedule, std::uint64_t count, bool warming) {
    while (count > 0) {
      std::uint64_t now = bridge_ ? 1 : count;
      for (const auto& [turn, move] : std::span(schedule).subspan(1))
        now = turn.every == 1 ? 1 : std::min(now, turn.every - done_ % turn.every);
      count -= now;
      done_ += now;
      for (const auto& [turn, move] : schedule) {
        if (turn.every == 1 || done_ % turn.every == 0) {
          const std::uint64_t round = turn.every == 1 ? done_ : done_ / turn.every;
          spin_updates_ += (*move)({now * turn.times, turn.seeds.value_or(0), round, warming});
        }
        now = 1;
      }
      if (bridge_) spin_updates_ += bridge_->advance();
    }
  }

  Description description_;
  Ledger ledger_;
  Start start_;
  std::uint64_t updates_per_warm_up_step_;
  std::unique_ptr<Spins> spins_;
  std::unique_ptr<SpinMeter> meter_;
  Readings readings_;
  std::map<const MoveKind*, Move> moves_;
  Schedule update_, warm_up_, opening_;
  std::optional<Bridge> bridge_;
  std::uint64_t done_ = 0;  ///< Updates since the start.
  double spin_updates_ = 0;
};

std::string method_of(const Description& description, const Recipe& recipe) {
  std::vector<std::string> moves;
  for (const auto& [move, every, times, seeds] : recipe.mixture.update) {
    if (*move->name == '\0') continue;
    std::string& text = moves.emplace_back(move->name);
    if (seeds) text += *seeds > 0 ? fmt::format(" from {} seeds", *seeds) : " from scattered sites";
    if (times > 1) text += fmt::format(" {} times", times);
    if (every > 1) text += fmt::format(" every {} updates", every);
  }
  if (const std::uint64_t steps = recipe.mixture.bridge_steps; steps > 0)
    moves.push_back(
        fmt::format("an exchange with a multicanonical partner after {} of its moves", steps));
  const OrderParameter& order = description.order;
  return fmt::format(
      "{}{}{}{}", recipe.kernel, recipe.kernel.empty() ? "" : ": ", fmt::join(moves, ", "),
      order.is_uniform()
          ? ""
          : "; M is staggered, at the wave vector " + order.wave_vectors(description.dim()));
}

// A mean field of the strongest site orders at the first beta, and no lattice does so earlier. A
// glass needs a far larger one.
std::array<double, 2> range_of_beta_c(const Description& description) {
  const SpinKind& spin = description.hamiltonian.spin;
  const double freedoms = spin.turns() && !spin.lambda ? static_cast<double>(spin.components) : 1;
  const Hamiltonian& hamiltonian = description.hamiltonian;
  const double strongest = hamiltonian.largest_field() - hamiltonian.field_strength();
  const double occupancy = hamiltonian.disorder.occupancy.value_or(1);
  const double cost = spin.crystal_field != 0 ? 0 : std::max(spin.cost.value_or(0), 0.0);
  const double coldest =
      (36 + 4 * cost) / (description.ordering.share * hamiltonian.bond_strength() * occupancy);
  return {description.mean_field && freedoms > 1 ? 0.9 * freedoms / description.mean_field->height
                                                 : 0.6 * freedoms / strongest,
          std::min(coldest, kLargestCost / 2 / std::abs(spin.crystal_field))};
}

// In units of the root mean square of J, that is well above T_c: 1.1 for the cubic lattice, and
// below the square root of the number of neighbours for any.
double hottest_beta_of_a_glass(const UnitCell& cell) {
  double squares = 0;
  for (const UnitCell::Link& link : cell.links) squares += link.coupling * link.coupling;
  const double temperature = cell.neighbours() <= 6 ? 1.6 : std::sqrt(cell.neighbours());
  return 1 / (temperature * std::sqrt(squares / static_cast<double>(cell.links.size())));
}

std::optional<double> hottest_beta(const Description& description) {
  const Hamiltonian& hamiltonian = description.hamiltonian;
  if (description.overlap) return hottest_beta_of_a_glass(hamiltonian.cell);
  if (!needs_ladder(description)) return std::nullopt;
  return 2 * static_cast<double>(hamiltonian.spin.components) /
         (hamiltonian.spin.gap() * hamiltonian.largest_field());
}

}  // namespace

Plan plan_of(const Description& description, const Recipe& recipe) {
  const Mixture& mixture = recipe.mixture;
  return {.schema = Ledger(description, recipe.observables).schema(),
          .method = method_of(description, recipe),
          .replicas = recipe.replicas,
          .warm_up_steps = mixture.warm_up_steps,
          .measure_every = mixture.updates_per_step,
          .cluster_every = mixture.steps_per_sparse_pass,
          .sample_length = description.hamiltonian.disorder.any()
                               ? mixture.sample_length.value_or(mixture.warm_up_steps)
                               : 0,
          .bytes = recipe.bytes,
          .exchange_every = mixture.updates_per_exchange,
          .hottest_beta = hottest_beta(description),
          .layout = recipe.layout,
          .beta_range = range_of_beta_c(description),
          .needs_ladder = needs_ladder(description),
          .pools = recipe.pools,
          .first_measurements = mixture.first_measurements};
}

std::unique_ptr<Chain> make_driver(const Description& description, const Recipe& recipe,
                                   const StreamKey& key) {
  return std::make_unique<Driver>(description, recipe, key);
}

}  // namespace fixscale
