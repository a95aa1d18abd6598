#include "diagnose/phases.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "diagnose/scatter.hpp"

namespace fixscale {
namespace {

constexpr double kFewestTracks = 8;
// Of the gap. A block or a phase that strays further may hold some of the other phase.
constexpr double kLargestStray = 0.2;

struct Phase {
  Scatter tracks;    ///< Their mean energies.
  Scatter variance;  ///< Of E within each.
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;

  /// The first quarter of the time is left for the phase to settle.
  void add(const Track& track) {
    std::array<double, 3> sums{};
    for (std::size_t b = track.blocks() / 4; b < track.blocks(); ++b) {
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += track.sums(b, 0, k);
      lowest = std::min(lowest, track.sums(b, 0, 1) / track.sums(b, 0, 0));
      highest = std::max(highest, track.sums(b, 0, 1) / track.sums(b, 0, 0));
    }
    tracks.add(sums[1] / sums[0], sums[0]);
    variance.add(sums[2] / sums[0] - std::pow(sums[1] / sums[0], 2), sums[0]);
  }
  [[nodiscard]] double whole_variance() const {
    return variance.mean + tracks.squares / tracks.weight;
  }
  [[nodiscard]] double stray() const {
    return std::max({highest - tracks.mean, tracks.mean - lowest, 2 * std::sqrt(whole_variance())});
  }
  /// With Student's factor for so few tracks.
  [[nodiscard]] double variance_of_mean() const {
    return tracks.squares / (tracks.count - 3) / tracks.weight;
  }
};

}  // namespace

std::optional<EnergyGap> gap_between_starts(const Pool& pool) {
  Phase ordered;
  Phase disordered;
  for (const Track& track : pool.tracks()) {
    if (track.half == 0 || track.blocks() < 4) return std::nullopt;
    (track.half < 0 ? ordered : disordered).add(track);
  }
  if (std::min(ordered.tracks.count, disordered.tracks.count) < kFewestTracks) return std::nullopt;
  const double gap = disordered.tracks.mean - ordered.tracks.mean;
  if (!(std::max(ordered.stray(), disordered.stray()) < kLargestStray * gap)) return std::nullopt;
  return EnergyGap{gap, std::sqrt(ordered.variance_of_mean() + disordered.variance_of_mean()),
                   ordered.whole_variance() - disordered.whole_variance(),
                   std::sqrt(std::max(ordered.whole_variance(), disordered.whole_variance()))};
}

}  // namespace fixscale
