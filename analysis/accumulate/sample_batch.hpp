#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "accumulate/moments.hpp"

namespace fixscale {

/// The thermal sums of the disorder samples that one chain holds at a time.
///
/// Derivatives and reweighting need products of thermal means within a sample. From one short run
/// such a product is biased, however many samples there are. Here every factor comes from another
/// replica, which leaves no bias at any length of the run.
class SampleBatch {
 public:
  /// The highest order in beta: a squared mean of that order has one factor per replica.
  static constexpr int kOrder = static_cast<int>(kReplicasPerSample) - 2;
  static_assert(kOrder + 1 == kGapTerm);
  /// The squared mean of a paired primary takes up two replicas more.
  static constexpr int kOrderOfSquaredPairs = kOrder - 2;

  /// Replica r has sample r % samples(). Throws InputError unless they share out evenly.
  SampleBatch(const Schema& schema, std::size_t replicas);

  /// Like `Accumulator::add`.
  void add(std::size_t channel, std::span<const double> table);
  /// With tempering: the first channel in the window of time before, which only serves to compare.
  void add_early(std::span<const double> table);
  /// The table for `Accumulator::add_samples`. The batch then starts anew.
  std::vector<double> close();

  [[nodiscard]] std::size_t samples() const { return replicas_ / kReplicasPerSample; }
  [[nodiscard]] std::uint64_t steps() const { return static_cast<std::uint64_t>(data_[0]); }

  /// The replica x row x term sums, with tempering the count and the sample x primary sums of the
  /// early window, and then X0 of each channel.
  [[nodiscard]] const std::vector<double>& packed() const { return data_; }
  /// Throws StoreError if the length is another.
  void unpack(std::vector<double> packed);

 private:
  [[nodiscard]] std::size_t early_start() const {
    return replicas_ * channels_.back().end() * kTerms;
  }
  void set_drifts(std::vector<double>& estimates) const;

  std::vector<ChannelRows> channels_;
  std::size_t replicas_;
  bool tempered_;
  std::vector<std::uint64_t> own_blocks_;  ///< 0, 1, 2, ...: each replica has a block.
  std::vector<double> data_;
};

}  // namespace fixscale
