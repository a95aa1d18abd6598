#include "accumulate/pool.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "fixscale/errors.hpp"
#include "schema/matching.hpp"

namespace fixscale {
namespace {

/// Adds block `i` of `from` to block `j` of `to`.
void add_block(const Track& from, std::size_t i, Track& to, std::size_t j) {
  xt::noalias(xt::view(to.sums, j)) += xt::view(from.sums, i);
}

/// The used blocks of one group.
xt::xtensor<double, 3> blocks_of(const Accumulator& chain, std::size_t group) {
  const Accumulator::State& state = chain.state();
  const std::size_t rows = state.sums.shape(2);
  xt::xtensor<double, 3> blocks = xt::empty<double>({chain.used_slots(), rows, kTerms});
  for (std::size_t slot = 0; slot < chain.used_slots(); ++slot)
    std::copy_n(&state.sums(slot, group, 0, 0), rows * kTerms, &blocks(slot, 0, 0));
  if (state.carried.empty()) return blocks;
  double* const open = &blocks(chain.used_slots() - 1, 0, 0);
  std::transform(open, open + rows * kTerms, &state.carried[group * rows * kTerms], open,
                 std::plus<>());
  return blocks;
}

}  // namespace

void Track::halve() {
  if (blocks() < 2) return;
  Track joined{xt::zeros<double>({(blocks() + 1) / 2, sums.shape(1), kTerms}), steps, half};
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
      binnings_{{0, Binning(channels_[0].primaries)}},
      max_blocks_(max_blocks) {}

Pool& Pool::operator+=(const Accumulator& chain) {
  admit(chain.channels());
  if (chain.steps() == 0) return *this;
  measurements_ += chain.measurements();
  const Accumulator::State& state = chain.state();
  add_bins(chain.replicas(), state.binning);

  const std::vector<int> halves = chain.halves();
  for (std::size_t group = 0; group < chain.groups(); ++group) {
    insert({blocks_of(chain, group), static_cast<double>(chain.steps()), halves[group]},
           state.origins);
  }
  shrink();
  return *this;
}

Pool& Pool::operator+=(const Pool& other) {
  if (other.measurements_ == 0) return *this;
  admit(other.channels_);
  measurements_ += other.measurements_;
  for (const auto& [replicas, bins] : other.binnings_) add_bins(replicas, bins);
  for (const Track& track : other.tracks_) insert(track, other.origins_);
  shrink();
  return *this;
}

Pool Pool::select(const Schema& wanted, const Schema& own) const {
  const std::vector<ChannelSource> sources = find_sources(wanted, own);
  Pool part(wanted, max_blocks_);
  std::vector<std::size_t> rows;
  for (std::size_t c = 0; c < sources.size(); ++c) {
    const ChannelRows& from = channels_[sources[c].channel];
    part.origins_[c] = origins_[sources[c].channel];
    rows.push_back(from.first);
    for (const std::size_t p : sources[c].primaries) rows.push_back(from.first + 1 + p);
    for (const std::size_t p : sources[c].squared)
      rows.push_back(from.first + 1 + from.primaries + p);
  }
  for (const Track& track : tracks_) {
    part.tracks_.push_back(
        {xt::view(track.sums, xt::all(), xt::keep(rows), xt::all()), track.steps, track.half});
  }
  for (const auto& [replicas, bins] : binnings_)
    part.add_bins(replicas, bins.select(sources[0].primaries));
  part.measurements_ = measurements_;
  return part;
}

std::vector<double> Pool::pack() const {
  std::vector<double> packed = binning().pack();
  packed.insert(packed.end(), origins_.begin(), origins_.end());
  packed.insert(packed.end(), {static_cast<double>(replicas_), static_cast<double>(measurements_)});
  for (const Track& track : tracks_) {
    packed.insert(packed.end(), {static_cast<double>(track.blocks()), track.steps,
                                 static_cast<double>(track.half)});
    packed.insert(packed.end(), track.sums.storage().begin(), track.sums.storage().end());
  }
  return packed;
}

void Pool::unpack(std::span<const double> packed) {
  const auto take = [&](std::size_t count) {
    if (count > packed.size()) throw StoreError("a pool does not fit the schema");
    return std::exchange(packed, packed.subspan(count)).first(count);
  };
  Binning bins = binning();
  bins.unpack(take(bins.pack().size()));
  std::ranges::copy(take(origins_.size()), origins_.begin());
  add_bins(static_cast<std::size_t>(take(1)[0]), bins);
  measurements_ = static_cast<std::uint64_t>(take(1)[0]);
  while (!packed.empty()) {
    const auto blocks = static_cast<std::size_t>(take(1)[0]);
    Track track{xt::empty<double>({blocks, channels_.back().end(), kTerms}), take(1)[0],
                static_cast<int>(take(1)[0])};
    std::ranges::copy(take(track.sums.size()), track.sums.data());
    insert(std::move(track), origins_);
  }
}

void Pool::admit(const std::vector<ChannelRows>& channels) const {
  if (channels != channels_)
    throw StoreError("chains with different measurements cannot be pooled");
}

void Pool::add_bins(std::size_t replicas, const Binning& more) {
  // The first width takes over the empty bins.
  if (auto empty = binnings_.extract(0)) {
    empty.key() = replicas_ = replicas;
    binnings_.insert(std::move(empty));
  }
  binnings_.try_emplace(replicas, channels_[0].primaries).first->second += more;
  const auto measured = [&](std::size_t width) {
    return binnings_.at(width).level(0).count() * static_cast<double>(width);
  };
  if (measured(replicas) > measured(replicas_)) replicas_ = replicas;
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
  if (tracks_.size() < max_blocks_ / 2) {
    tracks_.push_back(std::move(track));
    return;
  }
  // Further tracks join the others in turn, those of their own half if there are any.
  for (std::size_t tries = 0; tries < tracks_.size(); ++tries) {
    if (tracks_[++last_host_ % tracks_.size()].half == track.half) break;
  }
  Track& host = tracks_[last_host_ % tracks_.size()];
  if (host.half != track.half) host.half = 0;
  for (std::size_t block = 0; block < track.blocks(); ++block) {
    add_block(track, block, host, block * host.blocks() / track.blocks());
  }
  host.steps = std::max(host.steps, track.steps);
}

}  // namespace fixscale
