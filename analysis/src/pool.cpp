#include "fixscale/analysis/pool.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>
#include <xtensor/xbuilder.hpp>

#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

/// Adds block `i` of `from` to block `j` of `to`.
void add_block(const Track& from, std::size_t i, Track& to, std::size_t j) {
  const std::size_t size = from.sums.shape(1) * kTerms;
  const double* const source = from.sums.data() + i * size;
  double* const target = to.sums.data() + j * size;
  std::transform(source, source + size, target, target, std::plus<>());
}

}  // namespace

void Track::halve() {
  if (blocks() < 2) return;
  Track joined{xt::zeros<double>({(blocks() + 1) / 2, sums.shape(1), kTerms}), steps};
  for (std::size_t block = 0; block < blocks(); ++block) add_block(*this, block, joined, block / 2);
  *this = std::move(joined);
}

std::size_t count_blocks(const std::vector<Track>& tracks) {
  std::size_t count = 0;
  for (const Track& track : tracks) count += track.blocks();
  return count;
}

Pool::Pool(const Schema& schema, std::size_t max_blocks)
    : channels_(channel_rows(schema)),
      origins_(channels_.size(), std::numeric_limits<double>::quiet_NaN()),
      binning_(channels_[0].primaries),
      max_blocks_(max_blocks) {}

Pool& Pool::operator+=(const Accumulator& chain) {
  admit(chain.channels(), chain.replicas());
  if (chain.steps() == 0) return *this;
  replicas_ = chain.replicas();
  measurements_ += chain.measurements();
  const Accumulator::State& state = chain.state();
  binning_ += state.binning;

  const std::size_t rows = channels_.back().end();
  for (std::size_t group = 0; group < chain.groups(); ++group) {
    Track track{xt::empty<double>({chain.used_slots(), rows, kTerms}),
                static_cast<double>(chain.steps())};
    for (std::size_t slot = 0; slot < track.blocks(); ++slot) {
      std::copy_n(&state.sums(slot, group, 0, 0), rows * kTerms, &track.sums(slot, 0, 0));
    }
    insert(std::move(track), state.origins);
  }
  shrink();
  return *this;
}

Pool& Pool::operator+=(const Pool& other) {
  if (other.measurements_ == 0) return *this;
  admit(other.channels_, other.replicas_);
  replicas_ = other.replicas_;
  measurements_ += other.measurements_;
  binning_ += other.binning_;
  for (const Track& track : other.tracks_) insert(track, other.origins_);
  shrink();
  return *this;
}

std::vector<double> Pool::pack() const {
  std::vector<double> packed = binning_.pack();
  packed.insert(packed.end(), origins_.begin(), origins_.end());
  packed.insert(packed.end(), {static_cast<double>(replicas_), static_cast<double>(measurements_)});
  for (const Track& track : tracks_) {
    packed.insert(packed.end(), {static_cast<double>(track.blocks()), track.steps});
    packed.insert(packed.end(), track.sums.storage().begin(), track.sums.storage().end());
  }
  return packed;
}

void Pool::unpack(std::span<const double> packed) {
  const auto take = [&](std::size_t count) {
    if (count > packed.size()) throw StoreError("a pool does not fit the schema");
    return std::exchange(packed, packed.subspan(count)).first(count);
  };
  binning_.unpack(take(binning_.pack().size()));
  std::ranges::copy(take(origins_.size()), origins_.begin());
  replicas_ = static_cast<std::size_t>(take(1)[0]);
  measurements_ = static_cast<std::uint64_t>(take(1)[0]);
  while (!packed.empty()) {
    const auto blocks = static_cast<std::size_t>(take(1)[0]);
    Track track{xt::empty<double>({blocks, channels_.back().end(), kTerms}), take(1)[0]};
    std::ranges::copy(take(track.sums.size()), track.sums.data());
    insert(std::move(track), origins_);
  }
}

void Pool::admit(const std::vector<ChannelRows>& channels, std::size_t replicas) const {
  if (channels != channels_ || (replicas_ != 0 && replicas_ != replicas)) {
    throw StoreError("chains with different measurements or replicas cannot be pooled");
  }
}

void Pool::shrink() {
  for (std::size_t count = count_blocks(tracks_); count > max_blocks_;) {
    Track& longest = *std::ranges::max_element(tracks_, {}, &Track::blocks);
    count -= longest.blocks() / 2;
    longest.halve();
  }
}

void Pool::insert(Track track, const std::vector<double>& origins) {
  for (std::size_t c = 0; c < channels_.size(); ++c) {
    if (std::isnan(origins[c])) continue;
    if (std::isnan(origins_[c])) origins_[c] = origins[c];
    shift_origin({track.sums.data(), track.sums.size()}, channels_.back().end(), channels_[c],
                 origins_[c] - origins[c]);
  }
  // Leaves every track two blocks, so that early and late measurements can be compared.
  const std::size_t place = inserted_++ % (max_blocks_ / 2);
  if (place == tracks_.size()) {
    tracks_.push_back(std::move(track));
    return;
  }
  Track& host = tracks_[place];
  for (std::size_t block = 0; block < track.blocks(); ++block) {
    add_block(track, block, host, block * host.blocks() / track.blocks());
  }
  host.steps = std::max(host.steps, track.steps);
}

}  // namespace fixscale
