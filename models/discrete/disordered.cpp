#include "discrete/disordered.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace fixscale {
namespace {

static_assert(kColumns == kReplicasPerSample);

}  // namespace

DisorderedChain::DisorderedChain(const Point& point, const StreamKey& key, const Mixture& mixture,
                                 Disorder disorder, double share)
    : LaneChain(point, key, mixture),
      share_(share),
      drawn_(disorder == Disorder::sites ? spins_.occupied : spins_.negative),
      excess_(layout_.replicas_per_column()) {
  drawn_.resize(spins_.down.size() *
                static_cast<std::size_t>(disorder == Disorder::sites ? 1 : layout_.dim()));
  DisorderedChain::next_samples();
}

void DisorderedChain::next_samples() {
  draw_bernoulli(updates_, Probability(share_), drawn_);
  for (std::size_t i = 0; i < drawn_.size(); ++i) drawn_[i] = drawn_[i - i % kColumns];
  start_spins();
}

void DisorderedChain::copy_samples(const TemperedChain& from) {
  drawn_ = static_cast<const DisorderedChain&>(from).drawn_;
  start_spins();
}

void DisorderedChain::start_spins() {
  counted_ = false;
  draw_uniform(updates_, spins_.down);
  for (std::size_t i = 0; i < spins_.down.size(); ++i) {
    if (starts_ordered(i)) spins_.down[i] = 0;
    if (!spins_.occupied.empty()) spins_.down[i] &= spins_.occupied[i];
  }
  restart();
}

void DisorderedChain::load(std::span<const std::uint64_t> words) {
  LaneChain::load(words);
  counted_ = false;
}

void DisorderedChain::measure(std::size_t channel, std::span<double> table) {
  if (has_new_samples()) count_excess();
  LaneChain::measure(channel, table);
}

void DisorderedChain::count_excess() {
  const std::size_t words = drawn_.size() / kColumns;
  for (std::size_t place = 0; place < excess_.size(); ++place) {
    std::int64_t count = 0;
    for (std::size_t word = 0; word < words; ++word)
      count += std::popcount(drawn_[word * kColumns] & layout_.replica_bits(place));
    excess_[place] =
        static_cast<double>(count) - share_ * static_cast<double>(words * layout_.regions());
  }
}

void DisorderedChain::write_own(std::size_t channel, std::size_t replica, TableWriter& out) const {
  if (channel == kControlChannel) out.put({excess_[replica % excess_.size()]});
}

// Every sample pays for the warm-up, so it is as short as is safe: at the critical points, the gap
// between the two starts shrinks by a factor of 2 to 3 in each cycle.
Mixture disordered_mixture(const Point& point) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  const std::uint64_t step = std::max<std::uint64_t>(4, size / (square ? 8 : 2));
  return {.updates_per_step = step,
          .updates_per_flood = 2 * step,
          .seeds = square ? 3U : 16U,
          .floods = has_floods(point.series),
          .warm_up_steps = 2 * (16 + std::min<std::uint64_t>(size / 4, 32)),
          .updates_per_cluster_pass = 3000};
}

void add_disorder(Schema& schema, Role role_of_u22, std::optional<double> u22) {
  schema.quenched = true;
  schema.channels[kSpinChannel].squared = {"m2", "abs_m"};
  std::vector<Quantity>& quantities = schema.quantities;
  std::ranges::find(quantities, "chi_connected", &Quantity::name)->formula = "(m2 - abs_m_sq)/V";
  quantities.insert(std::ranges::find(quantities, "dU4", &Quantity::name),
                    {"U22", "m2_sq/m2^2 - 1", role_of_u22, u22});
  quantities.insert(std::ranges::find(quantities, "RF", &Quantity::name), {"dU22", "d(U22)"});
}

ModelInfo DisorderedModel::with_pure_points(ModelInfo info) {
  for (const int dim : info.dims)
    info.critical_points.push_back({dim, {{"p", 1}}, ising_beta(dim), "the pure model"});
  return info;
}

Plan DisorderedModel::plan(const Point& point) const {
  check_size(point);
  Plan plan =
      plan_lanes(point, mixture(point), disorder_ == Disorder::sites ? 2 : 1 + point.series.dim);
  plan.sample_length = plan.warm_up_steps;
  plan.schema = schema_of(point.series);
  return plan;
}

std::unique_ptr<Chain> DisorderedModel::make_chain(const Point& point, const StreamKey& key) const {
  const double p = point.series.parameters.at("p");
  return std::make_unique<DisorderedChain>(point, key, mixture(point), disorder_,
                                           disorder_ == Disorder::sites ? p : 1 - p);
}

// Elsewhere than at the known points the couplings approach their limits too slowly for these
// to serve as targets: as L^-0.33, and in two dimensions logarithmically.
Schema DisorderedModel::schema_of(const Series& series) const {
  const std::optional<double> beta = known_beta(info(), series);
  const bool pure = series.parameters.at("p") == 1;
  UniversalityClass known =
      pure ? ising_class(series.dim) : class_named(series.dim == 3 ? "random-ising-3d" : "");
  if (!pure && !beta) known.cube = {};
  Schema schema = spin_schema(known, disorder_ == Disorder::sites);
  schema.critical_beta = beta;
  add_disorder(schema, pure ? Role::plain : Role::coupling, known.cube.u22);
  add_control(schema, "excess");
  return schema;
}

}  // namespace fixscale
