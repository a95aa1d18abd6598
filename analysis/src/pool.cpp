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

// Leaves every track two blocks, so that early and late measurements can be compared.
constexpr std::size_t kMaxTracks = Pool::kMaxBlocks / 2;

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

Pool::Pool(const Schema& schema)
    : channels_(channel_rows(schema)),
      origins_(channels_.size(), std::numeric_limits<double>::quiet_NaN()),
      binning_(channels_[0].primaries) {}

Pool& Pool::operator+=(const Accumulator& chain) {
  if (chain.channels() != channels_ || (replicas_ != 0 && replicas_ != chain.replicas())) {
    throw StoreError("chains with different measurements or replicas cannot be pooled");
  }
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
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      if (std::isnan(state.origins[c])) continue;
      if (std::isnan(origins_[c])) origins_[c] = state.origins[c];
      shift_origin({track.sums.data(), track.sums.size()}, rows, channels_[c],
                   origins_[c] - state.origins[c]);
    }
    insert(std::move(track));
  }
  while (count_blocks(tracks_) > kMaxBlocks) {
    std::ranges::max_element(tracks_, {}, &Track::blocks)->halve();
  }
  return *this;
}

void Pool::insert(Track track) {
  const std::size_t place = inserted_++ % kMaxTracks;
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
