// The site-diluted and the random-bond Ising model. The 8 columns of a word are the replicas of a
// sample, and the places within a column are different samples.

#include <algorithm>
#include <bit>
#include <cmath>

#include "built_in.hpp"
#include "mixed_chain.hpp"

namespace fixscale {
namespace {

static_assert(kColumns == kReplicasPerSample);

enum class Disorder : std::uint8_t { sites, bonds };

// The random Ising class in three dimensions (Hasenbusch, Parisen Toldin, Pelissetto and Vicari,
// cond-mat/0611707). U6, RZ, RF and RMF are from runs of this program at their Rxi.
constexpr Universal kRandomIsing{1.648, 3.305, 0.5943, 0.600, 1.400, 0.746, 0.33};
constexpr double kRandomIsingU22 = 0.148;
// At p = 0.8 and 0.883 the leading correction vanishes, and this one remains (the same source,
// and arXiv:0704.0427).
constexpr double kSecondOmega = 0.82;

// Every sample pays for the warm-up, so it is as short as is safe: at the critical points, the gap
// between the two starts shrinks by a factor of 2 to 3 in each cycle. Frustration makes floods
// useless, and slows the sweeps as p falls.
Mixture disordered_mixture(const Point& point, Disorder disorder) {
  const auto size = static_cast<std::uint64_t>(point.size);
  const bool square = point.series.dim == 2;
  Mixture mixture{.sweeps_per_step = std::max<std::uint64_t>(4, size / (square ? 8 : 2)),
                  .steps_per_flood = 2,
                  .seeds = square ? 3U : 16U,
                  .floods = point.series.update == "auto",
                  .warm_up_floods = 16 + std::min<std::uint64_t>(size / 4, 32),
                  .sweeps_per_cluster_pass = 3000};
  if (disorder == Disorder::bonds) {
    const double slowing = std::pow(0.75 / (2 * point.series.parameters.at("p") - 1), 6);
    mixture.sweeps_per_step = std::max<std::uint64_t>(4, size * size / 32);
    mixture.steps_per_flood = 4;
    mixture.warm_up_floods *= static_cast<std::uint64_t>(std::ceil(std::clamp(slowing, 1.0, 8.0)));
  }
  return mixture;
}

class DisorderedChain : public MixedChain {
 public:
  DisorderedChain(const Point& point, const StreamKey& key, Disorder disorder)
      : MixedChain(point, key, disordered_mixture(point, disorder), std::nullopt),
        share_(disorder == Disorder::sites ? point.series.parameters.at("p")
                                           : 1 - point.series.parameters.at("p")),
        drawn_(disorder == Disorder::sites ? kinds_.occupied : kinds_.negative),
        excess_(layout_.replicas_per_column()) {
    drawn_.resize(disorder == Disorder::sites ? spins_.size() : bonds_.size());
    DisorderedChain::next_samples();
  }

  void next_samples() override {
    draw_bernoulli(updates_, Probability(share_), drawn_);
    for (std::size_t i = 0; i < drawn_.size(); ++i) drawn_[i] = drawn_[i - i % kColumns];
    count_excess();
    draw_uniform(updates_, spins_);
    for (std::size_t i = 0; i < spins_.size(); ++i) {
      if (starts_ordered(i)) spins_[i] = 0;
      if (!kinds_.occupied.empty()) spins_[i] &= kinds_.occupied[i];
    }
    restart();
  }

 private:
  void count_excess() {
    const std::size_t words = drawn_.size() / kColumns;
    for (std::size_t place = 0; place < excess_.size(); ++place) {
      std::int64_t count = 0;
      for (std::size_t word = 0; word < words; ++word)
        count += std::popcount(drawn_[word * kColumns] & layout_.replica_bits(place));
      excess_[place] =
          static_cast<double>(count) - share_ * static_cast<double>(words * layout_.regions());
    }
  }

  void load_more(StateReader& state) override {
    MixedChain::load_more(state);
    count_excess();
  }

  void write_own(std::size_t channel, std::size_t replica, const MixedSums& /*sums*/,
                 TableWriter& out) const override {
    if (channel == kControlChannel) out.put({excess_[replica % excess_.size()]});
  }

  double share_;
  Words& drawn_;
  std::vector<double>
      excess_;  ///< Of each sample: its occupied sites or negative bonds, less their mean.
};

class Disordered : public Model {
 public:
  explicit Disordered(Disorder disorder) : disorder_(disorder) {}

  [[nodiscard]] ModelInfo info() const override {
    ModelInfo info{.name = "diluted-ising",
                   .summary = "the Ising model with quenched empty sites",
                   .dims = {2, 3},
                   .updates = {"auto", "metropolis"},
                   .parameters = {{"p", "the probability that a site is occupied", 0.01, 1}},
                   .critical_points = {{3, {{"p", 0.8}}, 0.285743, "cond-mat/0611707"}}};
    if (disorder_ == Disorder::bonds) {
      info.name = "random-bond-ising";
      info.summary = "the Ising model with quenched bonds +1 and -1, on its ferromagnetic side";
      info.parameters = {{"p", "the probability that a bond is +1", 0.5, 1}};
      info.critical_points = {{3, {{"p", 0.883}}, 0.300611, "arXiv:0704.0427"}};
      info.note = "RZ is left out: with frustration, the winding of clusters does not give it.";
    }
    for (const int dim : info.dims)
      info.critical_points.push_back({dim, {{"p", 1}}, ising_beta(dim), "the pure model"});
    return info;
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    check_size(point);
    const Mixture mixture = disordered_mixture(point, disorder_);
    Plan plan = plan_lanes(point, mixture, disorder_ == Disorder::sites ? 2 : 1 + point.series.dim);
    plan.sample_length = plan.warm_up_steps;
    plan.schema = schema_of(point.series);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return std::make_unique<DisorderedChain>(point, key, disorder_);
  }

 private:
  // Elsewhere than at the known points the couplings approach their limits too slowly for these
  // to serve as targets: as L^-0.33, and in two dimensions logarithmically.
  [[nodiscard]] Schema schema_of(const Series& series) const {
    const std::optional<double> beta = known_beta(info(), series);
    const bool pure = series.parameters.at("p") == 1;
    Universal universal;
    Quantity u22{"U22", "m2_sq/m2^2 - 1", pure ? Role::plain : Role::coupling};
    if (pure) {
      universal = ising_class(series.dim);
    } else if (beta) {
      universal = kRandomIsing;
      universal.omega = kSecondOmega;
      u22.target = kRandomIsingU22;
    } else if (series.dim == 3) {
      universal.omega = kRandomIsing.omega;
    }
    Schema schema = spin_schema(universal, disorder_ == Disorder::sites);
    schema.critical_beta = beta;
    schema.quenched = true;
    schema.channels[kSpinChannel].squared = {"m2"};
    std::vector<Quantity>& quantities = schema.quantities;
    quantities.insert(std::ranges::find(quantities, "dU4", &Quantity::name), u22);
    quantities.insert(std::ranges::find(quantities, "RF", &Quantity::name), {"dU22", "d(U22)"});
    add_control(schema, "excess");
    return schema;
  }

  Disorder disorder_;
};

}  // namespace

std::shared_ptr<const Model> diluted_model() {
  return std::make_shared<Disordered>(Disorder::sites);
}

std::shared_ptr<const Model> random_bond_model() {
  return std::make_shared<Disordered>(Disorder::bonds);
}

}  // namespace fixscale
