#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "accumulate/accumulator.hpp"

namespace fixscale {

/// The blocks of one group of replicas in time order. Tracks are independent of one another.
struct Track {
  xt::xtensor<double, 3> sums;  ///< block x row x term
  double steps = 0;
  int half = 0;  ///< As in `Accumulator::halves`.

  [[nodiscard]] std::size_t blocks() const { return sums.shape(0); }
  /// Joins neighbouring blocks in pairs.
  void halve();
};

/// The accumulator of a point: any number of chains, folded into a bounded number of blocks.
class Pool {
 public:
  static constexpr std::size_t kMaxBlocks = 2048;

  explicit Pool(const Schema& schema, std::size_t max_blocks = kMaxBlocks);

  /// Throws StoreError if the chain has other channels than those before it.
  Pool& operator+=(const Accumulator& chain);
  Pool& operator+=(const Pool& other);

  /// Some of the data are repeated, so that variances from the blocks are too small by this factor.
  void note_repetition(double factor) { repetition_ = std::max(repetition_, factor); }
  [[nodiscard]] double repetition() const { return repetition_; }

  /// The same data with the primaries of `wanted` alone. `own` is this pool's schema.
  [[nodiscard]] Pool select(const Schema& wanted, const Schema& own) const;

  [[nodiscard]] std::vector<double> pack() const;
  /// Into an empty pool of the same schema.
  void unpack(std::span<const double> packed);

  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }
  [[nodiscard]] const std::vector<ChannelRows>& channels() const { return channels_; }
  [[nodiscard]] const std::vector<double>& origins() const { return origins_; }
  /// Chains of unequal widths have bins of unequal variance, so this and `replicas_per_chain` are
  /// those of the width with the most measurements.
  [[nodiscard]] const Binning& binning() const { return binnings_.at(replicas_); }
  [[nodiscard]] std::size_t max_blocks() const { return max_blocks_; }
  [[nodiscard]] std::size_t replicas_per_chain() const { return replicas_; }
  [[nodiscard]] std::uint64_t measurements() const { return measurements_; }

 private:
  void admit(const std::vector<ChannelRows>& channels) const;
  void add_bins(std::size_t replicas, const Binning& more);
  void insert(Track track, const std::vector<double>& origins);
  void shrink();

  std::vector<ChannelRows> channels_;
  std::vector<double> origins_;
  std::vector<Track> tracks_;
  std::map<std::size_t, Binning> binnings_;  ///< By the replicas of a chain.
  std::size_t max_blocks_;
  std::size_t replicas_ = 0;
  std::size_t last_host_ = 0;
  std::uint64_t measurements_ = 0;
  double repetition_ = 1;
};

std::size_t count_blocks(const std::vector<Track>& tracks);

}  // namespace fixscale
