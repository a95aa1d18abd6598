#include "fixscale/analysis/blocking.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>
#include <limits>

namespace fixscale {
namespace {

// A block of n autocorrelation times understates a variance by about 1/n.
constexpr double kGoodLength = 32;
constexpr double kShortLength = 8;
constexpr std::size_t kManyBlocks = 64;
constexpr std::size_t kFewBlocks = 16;
constexpr double kFewestStepsForTau = 32;
constexpr std::uint64_t kFewestSamples = 100;
constexpr double kFalseAlarmRate = 2e-4;

/// A weighted mean, and the weighted sum of squared deviations from it.
struct Scatter {
  double weight = 0;
  double mean = 0;
  double squares = 0;
  double count = 0;

  void add(double value, double value_weight) {
    weight += value_weight;
    const double deviation = value - mean;
    mean += deviation * value_weight / weight;
    squares += value_weight * deviation * (value - mean);
    ++count;
  }
  void add_block(const Track& track, std::size_t block, std::size_t primary) {
    const double measurements = track.sums(block, 0, 0);
    add(track.sums(block, 1 + primary, 0) / measurements, measurements);
  }
};

Scatter scatter_of_blocks(const std::vector<Track>& tracks, std::size_t primary) {
  Scatter scatter;
  for (const Track& track : tracks) {
    for (std::size_t b = 0; b < track.blocks(); ++b) scatter.add_block(track, b, primary);
  }
  return scatter;
}

bool varies(const Pool& pool, std::size_t primary) {
  const Covariance& single = pool.binning().level(0);
  return single.count() > 1 &&
         std::sqrt(single(primary, primary)) > 1e-12 * std::abs(single.mean(primary));
}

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

/// One-way analysis of variance: whether the classes' means differ by more than chance.
bool classes_differ(const std::vector<Scatter>& classes, double false_alarm_rate) {
  Scatter between;
  double within = 0;
  double freedom = 0;
  for (const Scatter& one : classes) {
    if (one.count == 0) continue;
    between.add(one.mean, one.weight);
    within += one.squares;
    freedom += one.count - 1;
  }
  if (between.count < 2 || freedom < 8) return false;
  const double ratio = between.squares / (between.count - 1) / (within / freedom);
  if (!std::isfinite(ratio)) return between.squares > 0;
  const boost::math::fisher_f distribution(between.count - 1, freedom);
  return ratio > 1 && cdf(complement(distribution, ratio)) < false_alarm_rate;
}

/// Compares the first 1/`parts` of every track with the rest.
bool drifts(const std::vector<Track>& tracks, std::size_t primary, std::size_t parts) {
  std::vector<Scatter> epochs(2);
  for (const Track& track : tracks) {
    if (track.blocks() < parts) continue;
    for (std::size_t b = 0; b < track.blocks(); ++b) {
      epochs[b < track.blocks() / parts ? 0 : 1].add_block(track, b, primary);
    }
  }
  return classes_differ(epochs, kFalseAlarmRate);
}

/// Student's test.
bool differs_from_zero(const Scatter& values) {
  if (values.count < 8) return false;
  const double t2 = values.mean * values.mean * values.weight * (values.count - 1) / values.squares;
  if (!std::isfinite(t2)) return values.mean != 0;
  return cdf(complement(boost::math::fisher_f(1, values.count - 1), t2)) < kFalseAlarmRate;
}

/// The same comparison within each track, which needs no independence of blocks in time.
bool drifts_in_every_track(const std::vector<Track>& tracks, std::size_t primary,
                           std::size_t parts) {
  Scatter changes;
  for (const Track& track : tracks) {
    if (track.blocks() < parts) continue;
    Scatter early;
    Scatter late;
    for (std::size_t b = 0; b < track.blocks(); ++b) {
      (b < track.blocks() / parts ? early : late).add_block(track, b, primary);
    }
    changes.add(late.mean - early.mean, 1);
  }
  return differs_from_zero(changes);
}

bool replicas_differ(const std::vector<Track>& tracks, std::size_t primary) {
  std::vector<Scatter> classes(tracks.size());
  for (std::size_t t = 0; t < tracks.size(); ++t) {
    for (std::size_t b = 0; b < tracks[t].blocks(); ++b) {
      classes[t].add_block(tracks[t], b, primary);
    }
  }
  return classes_differ(classes, kFalseAlarmRate / 10);
}

void check_agreement(const Pool& pool, const Channel& channel, bool independent,
                     Blocking& blocking) {
  std::vector<std::string> drifting;
  std::vector<std::string> differing;
  for (std::size_t p = 0; p < channel.primaries.size(); ++p) {
    if (!varies(pool, p)) continue;
    const auto drifts_after = [&](std::size_t parts) {
      return drifts_in_every_track(pool.tracks(), p, parts) ||
             (independent && drifts(blocking.tracks, p, parts));
    };
    if (drifts_after(2) || drifts_after(8)) drifting.push_back(channel.primaries[p]);
    if (independent && replicas_differ(blocking.tracks, p)) {
      differing.push_back(channel.primaries[p]);
    }
  }
  if (!drifting.empty()) {
    blocking.warnings.push_back(
        fmt::format("early and late measurements of {} disagree; thermalise for longer",
                    fmt::join(drifting, ", ")));
  }
  if (!differing.empty()) {
    blocking.warnings.push_back(fmt::format(
        "the replicas disagree on {}; they may be stuck, so the errors may be too small",
        fmt::join(differing, ", ")));
  }
}

/// Both starts see the same samples, so the disorder's noise drops out of their difference.
bool starts_differ(const std::vector<Track>& tracks, std::size_t primary) {
  Scatter gaps;
  for (const Track& track : tracks) {
    for (std::size_t b = 0; b < track.blocks(); ++b) {
      gaps.add(track.sums(b, 1 + primary, kGapTerm) / track.sums(b, 0, 0), track.sums(b, 0, 0));
    }
  }
  return differs_from_zero(gaps);
}

/// Disorder samples are independent, so no blocks need joining.
Blocking blocks_of_samples(const Pool& pool, const Channel& channel) {
  Blocking blocking{pool.tracks(), {}, pool.measurements() < kFewestSamples, {}};
  if (blocking.short_blocks) {
    blocking.warnings.push_back(fmt::format(
        "with fewer than {} samples the errors may be too small; run for longer", kFewestSamples));
  }
  std::vector<std::string> differing;
  for (std::size_t p = 0; p < channel.primaries.size(); ++p) {
    if (starts_differ(blocking.tracks, p)) differing.push_back(channel.primaries[p]);
  }
  if (!differing.empty()) {
    blocking.warnings.push_back(
        fmt::format("thermalisation was too short: ordered and disordered starts disagree on {}, "
                    "so the results "
                    "are biased; start again with a larger --thermalize",
                    fmt::join(differing, ", ")));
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
  if (schema.quenched) return blocks_of_samples(pool, schema.channels[0]);
  Blocking blocking{pool.tracks(), {}, false, {}};
  std::vector<Track>& tracks = blocking.tracks;
  double length = length_in_tau(pool, tracks);
  while (length < kGoodLength) {
    std::size_t remaining = 0;
    for (const Track& track : tracks) remaining += (track.blocks() + 1) / 2;
    if (remaining < (length < kShortLength ? kFewBlocks : kManyBlocks)) break;
    for (Track& track : tracks) track.halve();
    length = length_in_tau(pool, tracks);
  }

  const std::optional<std::size_t> plateau = pool.binning().plateau();
  for (std::size_t p = 0; p < pool.channels()[0].primaries; ++p) {
    blocking.tau_int.push_back(plateau && varies(pool, p) ? pool.binning().tau_int(p, *plateau)
                                                          : tau_from_blocks(pool, tracks, p));
  }
  blocking.short_blocks = length < kShortLength;
  if (blocking.short_blocks) {
    blocking.warnings.push_back(
        fmt::format("blocks are shorter than {} autocorrelation times, so the errors may be too "
                    "small; run for longer",
                    kShortLength));
  }
  check_agreement(pool, schema.channels[0], !blocking.short_blocks, blocking);
  return blocking;
}

}  // namespace fixscale
