#include "discrete/lane_chain.hpp"

#include <fmt/format.h>
#include <optional>
#include <span>

#include <algorithm>
#include <cmath>

#include "discrete/sign_controls.hpp"
#include "lanes/flood.hpp"

namespace fixscale {

Plan plan_lanes(const Point& point, const Mixture& mixture, int planes) {
  const LaneLayout layout(point.series.dim, point.size);
  Plan plan;
  plan.method = fmt::format("bit-parallel Metropolis, {} regions per replica", layout.regions());
  plan.replicas = layout.replicas();
  plan.warm_up_steps = mixture.warm_up_steps;
  plan.measure_every = mixture.updates_per_step;
  plan.exchange_every = mixture.updates_per_step;
  if (mixture.floods) {
    plan.method += fmt::format(", {} from {} seeds every {} sweeps",
                               mixture.grows ? "the largest cluster" : "a flood", mixture.seeds,
                               mixture.updates_per_flood);
  } else {
    plan.measure_every = std::max(plan.measure_every, layout.size() * layout.size() / 128);
  }
  plan.cluster_every = static_cast<std::uint64_t>(
      std::ceil(mixture.updates_per_cluster_pass / static_cast<double>(plan.measure_every)));
  // A checkpoint holds three copies of the planes.
  plan.bytes = 64.0 * static_cast<double>(layout.words()) *
                   (4 * planes + 1 + layout.dim() + MeanSpins::kMostPlanes) +
               (2 + Clusters::kBytesPerSite) * static_cast<double>(layout.volume()) +
               (mixture.grows ? LargeClusters::bytes(layout) : 0);
  return plan;
}

LaneChain::LaneChain(const Point& point, const StreamKey& key, const Mixture& mixture,
                     std::optional<double> cost)
    : updates_(key, Purpose::update),
      layout_(point.series.dim, point.size),
      spins_{Words(layout_.words() * kColumns)},
      shares_(point.series.dim, point.size, point.beta, cost),
      sums_(layout_.replicas()),
      exchanges_(cost ? layout_.replicas() : 0),
      measurements_(key, Purpose::measurement),
      choices_(key, Purpose::choice),
      mixture_(mixture),
      mean_spins_(point.beta, cost),
      mean_waves_(layout_.replicas()),
      acceptance_(point.series.dim, point.beta, cost.value_or(0)),
      bond_chance_(-std::expm1(-2 * point.beta)),
      bond_probability_(bond_chance_),
      bonds_(spins_.down.size() * static_cast<std::size_t>(layout_.dim())),
      marks_(spins_.down.size()),
      sites_(layout_.volume()),
      clusters_(Geometry(point.series.dim, point.size), point.beta) {
  if (mixture.grows) large_.emplace(layout_);
}

// Returns the attempts per site. Exchanges alone would hardly change a sign where zeros are rare.
std::uint64_t LaneChain::sweep(std::uint64_t count) {
  if (exchanges_.empty()) {
    flip_sweeps(layout_, acceptance_, count, updates_, spins_);
    return count;
  }
  for (std::uint64_t n = 0; n < count; ++n) {
    exchange_sweep(layout_, acceptance_, updates_, spins_);
    if (mixture_.flips) flip_sweeps(layout_, acceptance_, 1, updates_, spins_);
  }
  return mixture_.flips ? 2 * count : count;
}

// Dense marks in the first step melt an ordered start at once if beta is small.
void LaneChain::warm_up() {
  if (done_ == 0) {
    draw_uniform(updates_, marks_);
    flip_marked_clusters();
  }
  advance(mixture_.updates_per_step, true);
}

void LaneChain::update(std::uint64_t count) { advance(count, false); }

// Many seeds flip all large domains together, so the warm-up also uses single ones to join them.
void LaneChain::advance(std::uint64_t count, bool warming) {
  const std::uint64_t cycle = mixture_.updates_per_flood;
  const bool floods = warming || mixture_.floods;
  while (count > 0) {
    const std::uint64_t now = floods ? std::min(count, cycle - done_ % cycle) : count;
    spin_updates_ += static_cast<double>(sweep(now) * layout_.volume() * layout_.replicas());
    count -= now;
    done_ += now;
    has_clusters_ = large_ && done_ % cycle == 0;
    if (has_clusters_) {
      flip_largest_clusters();
    } else if (floods && done_ % cycle == 0) {
      mark_seeds(warming && done_ / cycle % 4 == 1 ? 1 : mixture_.seeds);
      flip_marked_clusters();
    }
  }
}

void LaneChain::mark_seeds(std::size_t seeds) {
  std::ranges::fill(marks_, 0);
  const std::size_t places = layout_.replicas_per_column();
  for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
    for (std::size_t seed = 0; seed < seeds; ++seed) {
      const std::size_t word = choices_.below(layout_.words());
      const std::size_t bit =
          replica % places * layout_.regions() + choices_.below(layout_.regions());
      marks_[word * kColumns + replica / places] |= std::uint64_t{1} << bit;
    }
  }
}

// Given the bonds, all signs of the clusters are equally likely. Flipping any clusters that are
// chosen without a look at the signs therefore keeps the distribution.
void LaneChain::flip_marked_clusters() {
  if (!spins_.occupied.empty())
    std::ranges::transform(marks_, spins_.occupied, marks_.begin(), std::bit_and<>());
  draw_bonds(layout_, bond_probability_, spins_, updates_, bonds_);
  flood(layout_, bonds_, marks_);
  spin_updates_ += static_cast<double>(flip_marked(layout_, marks_, spins_.down));
}

void LaneChain::flip_largest_clusters() {
  draw_bonds(layout_, bond_probability_, spins_, updates_, bonds_);
  spin_updates_ +=
      static_cast<double>(large_->update(bonds_, mixture_.seeds, choices_, spins_.down));
}

// A measurement that does not follow a cluster update has no such controls, and adds zeros.
void LaneChain::measure_signs(std::span<double> table) {
  if (!has_clusters_) {
    std::ranges::fill(table, 0);
    return;
  }
  std::vector<double> links(sums_.size());
  count_links(layout_, spins_, links);
  TableWriter out(table);
  for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
    write_sign_controls(sums_[replica], links[replica], large_->found(replica), bond_chance_,
                        layout_.dim(), out);
  }
}

void LaneChain::measure(std::size_t channel, std::span<double> table) {
  if (channel == kClusterChannel) return measure_clusters(table);
  if (channel == kSignChannel) return measure_signs(table);
  if (channel == kSpinChannel) measure_lanes(layout_, shares_, spins_, sums_, exchanges_);
  if (channel == kControlChannel && !quenched())
    mean_spins_.measure(layout_, shares_, spins_, sums_, mean_waves_);
  const bool has_own = table.size() > sums_.size() * kCommonPrimaries[channel];
  TableWriter out(table);
  const auto write = [&](const auto& common) {
    for (std::size_t replica = 0; replica < sums_.size(); ++replica) {
      common(sums_[replica]);
      if (has_own) write_own(channel, replica, out);
    }
  };
  if (channel == kSpinChannel) {
    write([&](const SpinSums& sums) { out.spins(sums); });
  } else {
    write([&](const SpinSums& sums) { out.controls(sums); });
  }
}

void LaneChain::write_own(std::size_t /*channel*/, std::size_t replica, TableWriter& out) const {
  out.mode_controls(sums_[replica], heat_bath_rates(replica));
  out.products_with_energy(sums_[replica], flips_of(sums_[replica]));
}

// A change d of the spin at x changes a wave v by d exp(ikx), and its square by
// d^2 + 2 d v.exp(ikx).
Rates LaneChain::heat_bath_rates(std::size_t replica) const {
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

void LaneChain::measure_clusters(std::span<double> table) {
  const bool holes = !spins_.occupied.empty();
  if (holes) occupied_sites_.resize(sites_.size());
  TableWriter out(table);
  for (std::size_t replica = 0; replica < layout_.replicas(); ++replica) {
    layout_.extract(spins_.down, replica, sites_);
    if (holes) layout_.extract(spins_.occupied, replica, occupied_sites_);
    BondSums sums = clusters_.build(sites_, measurements_, holes ? &occupied_sites_ : nullptr);
    if (!exchanges_.empty()) sums.bonds = clusters_.count_half_bonds(measurements_);
    out.clusters(sums);
  }
}

void LaneChain::energies(std::span<double> of_replicas) {
  measure_energies(layout_, spins_, of_replicas);
}

void LaneChain::exchange(TemperedChain& other, std::span<const std::uint8_t> flags) {
  std::array<std::uint64_t, kColumns> lanes{};
  const std::size_t places = layout_.replicas_per_column();
  for (std::size_t column = 0; column < kColumns; ++column) {
    for (std::size_t place = 0; place < places; ++place)
      lanes[column] |= layout_.replica_bits(place) * flags[column * places + place];
  }
  auto& partner = static_cast<LaneChain&>(other);
  has_clusters_ = partner.has_clusters_ = false;
  LaneSpins& theirs = partner.spins_;
  swap_lanes(spins_.down, theirs.down, lanes);
  swap_lanes(spins_.occupied, theirs.occupied, lanes);
}

std::vector<Dial> LaneChain::dials() {
  return {{"updates per flood", &mixture_.updates_per_flood}, {"seeds", &mixture_.seeds}};
}

std::vector<std::uint64_t> LaneChain::save() const {
  StateWriter state;
  state.real(spin_updates_);
  state.integer(done_);
  state.words(updates_.state);
  state.words(measurements_.state);
  state.words(choices_.state);
  for (const Words* plane : {&spins_.down, &spins_.occupied, &spins_.negative}) state.words(*plane);
  return state.take();
}

void LaneChain::load(std::span<const std::uint64_t> words) {
  StateReader state(words);
  spin_updates_ = state.real();
  done_ = state.integer();
  state.words(updates_.state);
  state.words(measurements_.state);
  state.words(choices_.state);
  for (Words* plane : {&spins_.down, &spins_.occupied, &spins_.negative}) state.words(*plane);
  state.finish();
  has_clusters_ = false;
}

}  // namespace fixscale
