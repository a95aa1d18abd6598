#include "clusters/site_chain.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "clusters/wolff.hpp"
#include "discrete/spin_schema.hpp"
#include "fixscale/state.hpp"

namespace fixscale {
namespace {

/// The weight of the newest value in the running mean of cluster sizes, which forgets the start.
constexpr double kNewestWeight = 1.0 / 32;

bool is_wolff(const Point& point) { return point.series.update == "wolff"; }

class SiteChain : public Chain {
 public:
  SiteChain(const Point& point, const StreamKey& key)
      : updates_(key, Purpose::update),
        measurements_(key, Purpose::measurement),
        choices_(key, Purpose::choice),
        geometry_(point.series.dim, point.size),
        shares_(point.series.dim, point.size, point.beta),
        bits_(geometry_),
        sites_(geometry_.volume),
        clusters_(geometry_, point.beta),
        cluster_size_(static_cast<double>(geometry_.volume)) {
    if (is_wolff(point)) wolff_.emplace(geometry_, point.beta, sites_);
  }

  // <M^2>/V is the mean size of a Wolff cluster.
  void warm_up() override {
    swendsen_wang();
    const double magnetization = measure_sites(shares_, sites_, bits_).magnetization;
    note_cluster_size(magnetization * magnetization / static_cast<double>(geometry_.volume));
  }

  void update(std::uint64_t count) override {
    for (std::uint64_t n = 0; n < count; ++n) {
      if (wolff_) {
        const auto flipped = static_cast<double>(
            wolff_->flip_cluster(choices_.below(geometry_.volume), updates_, sites_));
        spin_updates_ += flipped;
        note_cluster_size(flipped);
      } else {
        swendsen_wang();
      }
    }
  }

  // A fixed number of clusters. Measuring once enough spins have flipped would favour the states
  // that follow large clusters.
  [[nodiscard]] std::uint64_t cadence() const override {
    return static_cast<std::uint64_t>(
        std::ceil(static_cast<double>(geometry_.volume) / std::max(cluster_size_, 1.0)));
  }

  void measure(std::size_t channel, std::span<double> table) override {
    if (channel == kSpinChannel) {
      sums_ = measure_sites(shares_, sites_, bits_);
      TableWriter(table).spins(sums_);
    } else if (channel == kControlChannel) {
      TableWriter out(table);
      out.controls(sums_);
      out.products_with_energy(sums_, flips_of(sums_));
    } else {
      // The bonds of a Swendsen-Wang update are as good as fresh ones.
      if (wolff_) last_bonds_ = clusters_.build(sites_, measurements_);
      TableWriter(table).clusters(last_bonds_);
    }
  }

  [[nodiscard]] double spin_updates() const override { return spin_updates_; }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    StateWriter state;
    state.real(spin_updates_);
    state.real(cluster_size_);
    state.integer(sizes_noted_);
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    std::vector<std::uint64_t> bits((geometry_.volume + 63) / 64);
    pack_spins(sites_, bits);
    state.words(bits);
    if (wolff_) wolff_->save(state);
    return state.take();
  }

  void load(std::span<const std::uint64_t> words) override {
    StateReader state(words);
    spin_updates_ = state.real();
    cluster_size_ = state.real();
    sizes_noted_ = state.integer();
    state.words(updates_.state);
    state.words(measurements_.state);
    state.words(choices_.state);
    std::vector<std::uint64_t> bits((geometry_.volume + 63) / 64);
    state.words(bits);
    unpack_spins(bits, sites_);
    if (wolff_) wolff_->load(state);
    state.finish();
  }

 private:
  // Every spin is drawn anew, so every spin counts as updated.
  void swendsen_wang() {
    last_bonds_ = clusters_.build(sites_, updates_);
    clusters_.assign_spins(updates_, sites_);
    spin_updates_ += static_cast<double>(geometry_.volume);
  }

  void note_cluster_size(double size) {
    cluster_size_ += (++sizes_noted_ <= 2 ? 1 : kNewestWeight) * (size - cluster_size_);
  }

  LaneStreams updates_;
  LaneStreams measurements_;  // Apart, so that the cadence of measuring does not change the spins.
  ScalarStream choices_;
  Geometry geometry_;
  SiteShares shares_;
  SpinBits bits_;
  Sites sites_;
  Clusters clusters_;
  std::optional<Wolff> wolff_;
  SpinSums sums_;
  BondSums last_bonds_;
  double cluster_size_;
  std::uint64_t sizes_noted_ = 0;
  double spin_updates_ = 0;
};

}  // namespace

Plan plan_site_chain(const Point& point) {
  const Geometry geometry(point.series.dim, point.size);
  Plan plan;
  plan.method = is_wolff(point) ? "Wolff single cluster" : "Swendsen-Wang";
  const double tau = point.series.dim == 2 ? std::log2(point.size) : 2.5 * std::sqrt(point.size);
  plan.warm_up_steps = static_cast<std::uint64_t>(50 + 15 * tau);
  plan.measure_every = is_wolff(point) ? 0 : 1;
  plan.cluster_every = is_wolff(point) ? 2 : 1;
  plan.bytes = static_cast<double>(geometry.volume) *
               (2 + Clusters::kBytesPerSite + (is_wolff(point) ? Wolff::kBytesPerSite : 0));
  return plan;
}

std::unique_ptr<Chain> make_site_chain(const Point& point, const StreamKey& key) {
  return std::make_unique<SiteChain>(point, key);
}

}  // namespace fixscale
