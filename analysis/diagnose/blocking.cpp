#include "diagnose/blocking.hpp"

#include <fmt/format.h>
#include <cstdint>

#include <algorithm>

#include <cmath>
#include <limits>

#include "diagnose/scatter.hpp"

namespace fixscale {
namespace {

// A block of n autocorrelation times understates a variance by about 1/n.
constexpr double kGoodLength = 32;
constexpr double kShortLength = 8;
constexpr std::size_t kManyBlocks = 64;
constexpr std::size_t kFewBlocks = 16;
constexpr std::size_t kBlocksOfALadder = 128;
constexpr double kFewestStepsForTau = 32;
constexpr std::uint64_t kFewestSamples = 100;

std::optional<double> tau_from_blocks(const Pool& pool, const std::vector<Track>& tracks,
                                      std::size_t primary) {
  const Covariance& single = pool.binning().level(0);
  const Scatter scatter = scatter_of_blocks(tracks, primary);
  if (single.count() < kFewestStepsForTau || scatter.count < 2 || !varies(pool, primary)) {
    return std::nullopt;
  }
  const double variance = single(primary, primary) * static_cast<double>(pool.replicas_per_chain());
  return scatter.squares / (scatter.count - 1) / (2 * variance);
}

/// The mean length in steps of the blocks that have neighbours in time; infinite if none has.
double block_length(const std::vector<Track>& tracks) {
  double steps = 0;
  double cuts = 0;
  for (const Track& track : tracks) {
    steps += track.steps;
    if (track.blocks() > 1) cuts += static_cast<double>(track.blocks());
  }
  return cuts > 0 ? steps / cuts : std::numeric_limits<double>::infinity();
}

/// The block length over the longest autocorrelation time; 0 if that is unknown.
double length_in_tau(const Pool& pool, const std::vector<Track>& tracks) {
  const double length = block_length(tracks);
  if (std::isinf(length)) return length;
  if (pool.binning().level(0).count() < kFewestStepsForTau) return 0;
  double tau = 0.5;
  for (std::size_t p = 0; p < pool.channels()[0].primaries; ++p) {
    tau = std::max(tau, tau_from_blocks(pool, tracks, p).value_or(0));
  }
  return length / tau;
}

/// Bins may be far longer than tau_int, which they then do not show. Only a correlation of
/// neighbours tells that they are too short.
bool neighbours_correlate(const Pool& pool, const std::vector<Track>& tracks) {
  constexpr double kSignificant = 3;
  for (std::size_t p = 0; p < pool.channels()[0].primaries; ++p) {
    const Scatter all = scatter_of_blocks(tracks, p);
    double products = 0;
    for (const Track& track : tracks) {
      const auto deviation = [&](std::size_t b) {
        return (track.sums(b, 1 + p, 0) - all.mean * track.sums(b, 0, 0)) /
               std::sqrt(track.sums(b, 0, 0));
      };
      for (std::size_t b = 1; b < track.blocks(); ++b) products += deviation(b - 1) * deviation(b);
    }
    if (varies(pool, p) && products * std::sqrt(all.count) > kSignificant * all.squares)
      return true;
  }
  return false;
}

/// Disorder samples are independent, so no blocks need joining.
Blocking blocks_of_samples(const Pool& pool) {
  Blocking blocking{pool.tracks(), {}, pool.measurements() < kFewestSamples, {}};
  if (blocking.short_blocks) {
    blocking.warnings.push_back(
        {"short-blocks",
         fmt::format("with fewer than {} samples the errors may be too small; run for longer",
                     kFewestSamples)});
  }
  return blocking;
}

}  // namespace

std::vector<BinningLevel> binning_levels(const Binning& binning) {
  std::vector<BinningLevel> levels;
  const Covariance& single = binning.level(0);
  for (std::size_t k = 0; k < Binning::kLevels && binning.level(k).count() >= kManyBlocks; ++k) {
    const double length = std::ldexp(1.0, static_cast<int>(k));
    double ratio = 0;
    for (std::size_t p = 0; p < single.size(); ++p) {
      if (single(p, p) > 0) ratio = std::max(ratio, length * binning.level(k)(p, p) / single(p, p));
    }
    levels.push_back({length, binning.level(k).count(), std::sqrt(ratio)});
  }
  return levels;
}

Blocking choose_blocks(const Pool& pool, const Schema& schema) {
  if (schema.quenched) return blocks_of_samples(pool);
  Blocking blocking{pool.tracks(), {}, false, {}};
  if (schema.rows == Rows::summary) return blocking;
  std::vector<Track>& tracks = blocking.tracks;
  double length = length_in_tau(pool, tracks);
  const auto too_short = [&] {
    return schema.rows == Rows::bins ? neighbours_correlate(pool, tracks) : length < kShortLength;
  };
  // The points of a ladder share their blocks, so there the data must not decide.
  while (length < kGoodLength || (schema.tempered && !std::isinf(block_length(tracks)))) {
    std::size_t remaining = 0;
    for (const Track& track : tracks) remaining += (track.blocks() + 1) / 2;
    const std::size_t fewest = too_short() ? kFewBlocks : kManyBlocks;
    if (remaining < (schema.tempered ? kBlocksOfALadder : fewest)) break;
    for (Track& track : tracks) track.halve();
    length = length_in_tau(pool, tracks);
  }

  blocking.short_blocks = too_short();
  if (schema.rows == Rows::bins) {
    if (blocking.short_blocks) {
      blocking.warnings.push_back(
          {"short-blocks",
           "neighbouring bins are correlated, so the errors may be too small; run for longer"});
    }
    return blocking;
  }
  const std::optional<std::size_t> plateau = pool.binning().plateau();
  for (std::size_t p = 0; p < pool.channels()[0].primaries; ++p) {
    blocking.tau_int.push_back(plateau && varies(pool, p) ? pool.binning().tau_int(p, *plateau)
                                                          : tau_from_blocks(pool, tracks, p));
  }

  if (blocking.short_blocks) {
    blocking.warnings.push_back(
        {"short-blocks",
         fmt::format("blocks are shorter than {} autocorrelation times, so the errors may be too "
                     "small; run for longer",
                     kShortLength)});
  }

  return blocking;
}

}  // namespace fixscale
