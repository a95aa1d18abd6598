#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "fixscale/stream.hpp"
#include "store/content/exchanges.hpp"

namespace fixscale {

/// Throws InputError unless the model's chain can be a rung.
std::unique_ptr<TemperedChain> make_rung(const Model& model, const Point& point,
                                         const StreamKey& key);

/// Parallel tempering (Hukushima and Nemoto 1996): chains at rising beta that exchange their
/// configurations. Each replica decides with random numbers of its own, so the replicas stay
/// independent.
class Ladder : public Chain {
 public:
  /// `exchanges` gives the rungs, and counts what happens between them. It must outlive this.
  Ladder(const Model& model, Point point, const StreamKey& key, const Plan& plan,
         Exchanges& exchanges);

  void warm_up() override;
  void update(std::uint64_t count) override;
  [[nodiscard]] std::uint64_t cadence() const override { return rungs_.back()->cadence(); }
  /// That of the coldest rung.
  void measure(std::size_t channel, std::span<double> table) override {
    rungs_.back()->measure(channel, table);
  }
  void next_samples() override;
  [[nodiscard]] double spin_updates() const override;
  [[nodiscard]] std::vector<std::uint64_t> save() const override;
  void load(std::span<const std::uint64_t> words) override;

  Chain& rung_at(double beta);
  /// The round trips of each walk, since the last call of `forget_trips` or `next_samples`.
  [[nodiscard]] std::vector<double> round_trips() const;
  void forget_trips();

 private:
  /// The end of the ladder that a walker saw last. `kCold` counts only after `kHot`.
  enum Origin : std::uint8_t { kNowhere, kHot, kCold };

  void share_samples();
  void exchange();
  void exchange_with_next(std::size_t rung);

  Exchanges& exchanges_;
  std::uint64_t exchange_every_;
  std::size_t walks_;
  ScalarStream random_;
  std::vector<std::unique_ptr<TemperedChain>> rungs_;
  std::uint64_t updates_since_exchange_ = 0;
  std::vector<std::vector<std::uint64_t>> origins_;  ///< By rung and replica.
  std::vector<std::uint64_t> trips_;                 ///< By replica.
  std::vector<std::vector<double>> energies_;        ///< By rung and replica.
  std::vector<std::uint8_t> flags_;
};

}  // namespace fixscale
