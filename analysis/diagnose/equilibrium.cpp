#include "diagnose/equilibrium.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "diagnose/scatter.hpp"

namespace fixscale {
namespace {

// Per test and primary. bench/false_alarms.py counts the healthy runs that they warn of.
constexpr double kFalseAlarmRate = 2e-4;
// A planned study has some twenty points, each with six tests of eight primaries in time and
// between replicas.
constexpr double kFalseAlarmRateOfChains = 4e-6;
// Blocks of only 8 autocorrelation times understate the variance of a longer mean by this factor.
constexpr double kCorrelationOfBlocks = 1.125;
// In T steps with the autocorrelation time tau, the variance between replicas is 3 tau / T times
// that within one. So these call a run stuck only if tau exceeds 100 steps and 3 times its length.
constexpr double kStuckVarianceRatio = 10;
constexpr double kFewestStepsToBeStuck = 32;
// Beyond this enlargement the replicas sample different ensembles.
constexpr double kUnmixedEnlargement = 4;

/// That Fisher's ratio with these degrees of freedom is at least so large.
double chance_of_f(double ratio, double between, double within) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return cdf(
      complement(boost::math::fisher_f_distribution<double, InDoubles>(between, within), ratio));
}

/// One-way analysis of variance.
struct Anova {
  explicit Anova(const std::vector<Scatter>& classes) {
    for (const Scatter& one : classes) {
      if (one.count == 0) continue;
      between.add(one.mean, one.weight);
      within += one.squares;
      freedom += one.count - 1;
    }
  }

  /// About 1 if the classes are alike.
  [[nodiscard]] double ratio() const {
    return between.squares / (between.count - 1) / (within / freedom);
  }

  /// Whether the classes' means differ by more than chance, if `ratio` may be too large by a
  /// factor.
  [[nodiscard]] bool differ(double factor = 1) const {
    if (between.count < 2 || freedom < 8) return false;
    if (!std::isfinite(ratio())) return between.squares > 0;
    return ratio() > factor &&
           chance_of_f(ratio() / factor, between.count - 1, freedom) < kFalseAlarmRateOfChains;
  }

  Scatter between;
  double within = 0;
  double freedom = 0;
};

/// Compares the first 1/`parts` of every track with the rest.
bool drifts(const std::vector<Track>& tracks, std::size_t primary, std::size_t parts) {
  std::vector<Scatter> epochs(2);
  for (const Track& track : tracks) {
    if (track.blocks() < parts) continue;
    for (std::size_t b = 0; b < track.blocks(); ++b) {
      epochs[b < track.blocks() / parts ? 0 : 1].add_block(track, b, primary);
    }
  }
  return Anova(epochs).differ(kCorrelationOfBlocks);
}

/// Student's test.
bool differs_from_zero(const Scatter& values, double rate = kFalseAlarmRate) {
  if (values.count < 8) return false;
  const double t2 = values.mean * values.mean * values.weight * (values.count - 1) / values.squares;
  if (!std::isfinite(t2)) return values.mean != 0;
  return chance_of_f(t2, 1, values.count - 1) < rate;
}

/// The same comparison within each track, which needs no independence of blocks in time. Of the
/// early blocks, the first share `skipped` is left out.
Scatter changes_of_tracks(const std::vector<Track>& tracks, std::size_t primary, std::size_t parts,
                          double skipped = 0) {
  Scatter changes;
  for (const Track& track : tracks) {
    if (track.blocks() < parts) continue;
    Scatter early;
    Scatter late;
    const std::size_t end = track.blocks() / parts;
    for (auto b = static_cast<std::size_t>(skipped * static_cast<double>(end)); b < track.blocks();
         ++b) {
      (b < end ? early : late).add_block(track, b, primary);
    }
    changes.add(late.mean - early.mean, 1);
  }
  return changes;
}

std::vector<Scatter> scatter_by_track(const std::vector<Track>& tracks, std::size_t primary) {
  std::vector<Scatter> classes(tracks.size());
  for (std::size_t t = 0; t < tracks.size(); ++t) {
    for (std::size_t b = 0; b < tracks[t].blocks(); ++b) {
      classes[t].add_block(tracks[t], b, primary);
    }
  }
  return classes;
}

double variance_of_mean(const Scatter& blocks) {
  return blocks.squares / (blocks.count - 1) / blocks.weight;
}

/// How the replicas disagree on one primary.
struct Disagreement {
  double variance = 0;    ///< What it leaves open about the mean; 0 if they agree.
  bool by_start = false;  ///< It is between the two halves of the replicas.
};

/// Tracks are independent however short they are, so this test needs no blocks in time.
Disagreement between_halves(const std::vector<Track>& tracks, const std::vector<Scatter>& means) {
  std::vector<Scatter> halves(2);
  for (std::size_t t = 0; t < tracks.size(); ++t) {
    if (tracks[t].half != 0) halves[tracks[t].half > 0 ? 1 : 0].add(means[t].mean, means[t].weight);
  }
  if (!Anova(halves).differ()) return {};
  return {std::pow((halves[1].mean - halves[0].mean) / 2, 2), true};
}

/// The mean of stuck replicas depends on where they started, so more of them do not improve it.
/// It is as uncertain as one replica.
Disagreement between_stuck_replicas(const std::vector<Track>& tracks,
                                    const std::vector<Scatter>& means) {
  const Anova anova(means);
  double replicas = 0;
  double steps = 0;
  for (std::size_t t = 0; t < tracks.size(); ++t) {
    replicas += means[t].weight / tracks[t].steps;
    steps += tracks[t].steps / anova.between.count;
  }
  const double blocks_per_track = 1 + anova.freedom / anova.between.count;
  if (steps < kFewestStepsToBeStuck || !anova.differ() ||
      anova.ratio() < kStuckVarianceRatio * blocks_per_track) {
    return {};
  }
  return {variance_of_mean(anova.between) * replicas};
}

Disagreement between_replicas(const Pool& pool, const Blocking& blocking, std::size_t primary) {
  const std::vector<Scatter> means = scatter_by_track(pool.tracks(), primary);
  for (const auto test : {between_halves, between_stuck_replicas}) {
    if (const Disagreement found = test(pool.tracks(), means); found.variance > 0) return found;
  }
  const Anova anova(scatter_by_track(blocking.tracks, primary));
  if (blocking.short_blocks || !anova.differ(kCorrelationOfBlocks)) return {};
  return {variance_of_mean(anova.between)};
}

/// With disorder both starts, or both windows of time, see the same samples, whose noise drops out
/// of their difference.
Scatter scatter_of_gaps(const std::vector<Track>& tracks, std::size_t primary) {
  Scatter gaps;
  for (const Track& track : tracks) {
    for (std::size_t b = 0; b < track.blocks(); ++b) {
      gaps.add(track.sums(b, 1 + primary, kGapTerm) / track.sums(b, 0, 0), track.sums(b, 0, 0));
    }
  }
  return gaps;
}

/// If the bias falls as 1/t, as much is left in the last window as it differs from the one before.
/// That difference is known far better than the mean, and counts only if it would show in the
/// error.
Disagreement within_samples(const std::vector<Track>& tracks, std::size_t primary, bool tempered) {
  const Scatter gaps = scatter_of_gaps(tracks, primary);
  if (!differs_from_zero(gaps)) return {};
  const double square = gaps.mean * gaps.mean;
  if (!tempered) return {square / 4, true};
  return {square > variance_of_mean(scatter_of_blocks(tracks, primary)) / 4 ? square : 0};
}

std::array<std::vector<Track>, 2> split_at_mean(const std::vector<Track>& tracks,
                                                std::size_t primary) {
  const double mean = scatter_of_blocks(tracks, primary).mean;
  const std::vector<Scatter> means = scatter_by_track(tracks, primary);
  std::array<std::vector<Track>, 2> sides;
  for (std::size_t t = 0; t < tracks.size(); ++t) {
    sides[means[t].mean > mean ? 1 : 0].push_back(tracks[t]);
  }
  return sides;
}

void check_drift(const Pool& pool, const Channel& channel, const Blocking& blocking,
                 Equilibrium& result) {
  std::vector<std::string> names;
  for (std::size_t p = 0; p < channel.primaries.size(); ++p) {
    const auto drifts_after = [&](std::size_t parts) {
      return differs_from_zero(changes_of_tracks(pool.tracks(), p, parts),
                               kFalseAlarmRateOfChains) ||
             (!blocking.short_blocks && drifts(blocking.tracks, p, parts));
    };
    if (varies(pool, p) && (drifts_after(2) || drifts_after(8)))
      names.push_back(channel.primaries[p]);
  }
  if (names.empty()) return;
  result.warnings.push_back(
      {"drift", fmt::format("early and late measurements of {} disagree; thermalise for longer",
                            fmt::join(names, ", "))});
}

void check_replicas(const Pool& pool, const Schema& schema, const Blocking& blocking,
                    Equilibrium& result) {
  const std::vector<std::string>& primaries = schema.channels[0].primaries;
  std::vector<std::string> names;
  std::size_t worst = 0;
  bool by_start = false;
  for (std::size_t p = 0; p < primaries.size(); ++p) {
    const Scatter blocks = scatter_of_blocks(blocking.tracks, p);
    if (!(std::sqrt(blocks.squares / blocks.weight) > 1e-12 * std::abs(blocks.mean))) continue;
    const Disagreement found = schema.quenched ? within_samples(blocking.tracks, p, schema.tempered)
                                               : between_replicas(pool, blocking, p);
    if (found.variance == 0) continue;
    names.push_back(primaries[p]);
    by_start = by_start || found.by_start;
    const double factor = std::sqrt(1 + found.variance / variance_of_mean(blocks));
    if (factor > result.enlargement) std::tie(result.enlargement, worst) = std::pair(factor, p);
  }
  if (names.empty()) return;
  const std::string effect =
      fmt::format("the errors are enlarged {:.1f} times", result.enlargement);
  if (schema.quenched) {
    result.warnings.push_back(
        {"thermalization",
         fmt::format(
             "thermalisation was too short: {} disagree on {}, so the "
             "results are biased, and {}; start again with a larger --thermalize",
             schema.tempered ? "the last two windows of time" : "ordered and disordered starts",
             fmt::join(names, ", "), effect)});
    return;
  }
  if (result.enlargement > kUnmixedEnlargement)
    result.unmixed = split_at_mean(pool.tracks(), worst);
  result.warnings.push_back(
      {"unmixed", fmt::format("the replicas disagree on {}{}, so {}{}; they may be stuck, as at a "
                              "first-order transition, "
                              "or need a larger --thermalize",
                              fmt::join(names, ", "), by_start ? " according to their start" : "",
                              effect, result.mixes() ? "" : " or more")});
}

}  // namespace

WindowChange change_between_windows(const Pool& pool, const Schema& schema, std::size_t primary) {
  const Scatter changes = schema.quenched ? scatter_of_gaps(pool.tracks(), primary)
                                          : changes_of_tracks(pool.tracks(), primary, 2, 0.5);
  return {scatter_of_blocks(pool.tracks(), primary).mean, changes.mean,
          changes.count < 8 ? NAN : std::sqrt(variance_of_mean(changes))};
}

Equilibrium check_equilibrium(const Pool& pool, const Schema& schema, const Blocking& blocking) {
  Equilibrium result;
  if (schema.rows == Rows::summary) return result;
  if (!schema.quenched) check_drift(pool, schema.channels[0], blocking, result);
  check_replicas(pool, schema, blocking, result);
  return result;
}

}  // namespace fixscale
