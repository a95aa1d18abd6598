#include "evaluate/status.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "evaluate/point_data.hpp"
#include "evaluate/tally.hpp"
#include "store/lock.hpp"
#include "store/recovery.hpp"
#include "system/machine.hpp"

namespace fixscale {
namespace {

RunState state_of(const Manifest& manifest, const std::vector<Tally>& tallies, bool locked) {
  if (manifest.state == Manifest::State::running)
    return locked ? RunState::running : RunState::died;
  // The last call may have been about other points, or a checkpoint may have been lost since.
  for (std::size_t p = 0; p < tallies.size(); ++p) {
    const PointEntry& entry = manifest.points[p];
    if (entry.awaits_beta() || !entry.has_quota(tallies[p].measurements) ||
        tallies[p].stored_chains < entry.stored_chains)
      return RunState::stopped;
  }
  return manifest.state == Manifest::State::finished ? RunState::finished : RunState::stopped;
}

/// Empty while nothing has been measured to judge by.
std::optional<double> seconds_left(const Manifest& manifest, RunState state,
                                   const std::vector<Tally>& tallies) {
  if (state == RunState::finished) return 0;
  const bool ticking = state == RunState::running && manifest.deadline > 0;
  const double until_deadline = std::max(manifest.deadline - unix_time(), 0.0);
  if (manifest.seconds_left > 0) return ticking ? until_deadline : manifest.seconds_left;
  if (std::ranges::any_of(manifest.points, [&](const PointEntry& entry) {
        return !manifest.goals[entry.goal].exponents.empty() && !entry.precise;
      })) {
    return manifest.cpu_forecast > 0
               ? std::optional(manifest.cpu_forecast / static_cast<double>(manifest.workers))
               : std::nullopt;
  }
  std::vector<std::uint32_t> all(tallies.size());
  std::iota(all.begin(), all.end(), 0);
  const std::optional<WorkLeft> left = work_left(manifest, tallies, all);
  // A shard that has stopped with nothing left to count has lost chains or goals.
  if (!left || (left->cpu_seconds == 0 && state == RunState::stopped)) return std::nullopt;
  return left->seconds_on(manifest.workers);
}

using Place = std::tuple<std::size_t, int, double>;  ///< The series, L and beta.

void add_ladders(const StudyIndex& study, const Place& coldest, Status& status) {
  const auto [index, size, beta] = coldest;
  const SeriesPoints& series = study.series()[index];
  const auto place = std::ranges::find(series.places, SeriesPoints::Place{size, beta});
  if (place == series.places.end()) return;
  const PointData data =
      load_point(study, series, static_cast<std::size_t>(place - series.places.begin()));
  for (LadderStatus& ladder : describe_ladders(data)) {
    std::tie(ladder.series, ladder.size) = std::pair(index, size);
    if (ladder.rungs.back() == beta) status.ladders.push_back(std::move(ladder));
  }
  Warnings warnings = data.ladders.warnings(data.schema.quenched);
  locate(warnings, {series.series, size, beta});
  std::ranges::move(warnings, std::back_inserter(status.warnings));
}

/// While a shard searches for beta_c, its short runs are its points.
void add_search(const StudyIndex& study, const Shard& search, std::map<Place, PointStatus>& points,
                std::vector<std::string>& damage) {
  const Manifest manifest = open_manifest(search, damage);
  const auto noted_already = [](const std::string&) {};
  for (const PointEntry& entry : manifest.points) {
    const Point point = manifest.point(entry);
    const std::size_t series = study.index_of(point.series);
    if (series == study.series().size()) continue;
    const Tally tally = read_chains(search, point, 0, damage, {{}, noted_already, noted_already});
    points.try_emplace(
        {series, entry.size, entry.beta},
        PointStatus{
            series, entry.size, entry.beta, tally.measurements, {}, tally.cpu_seconds, {}, {}});
  }
}

}  // namespace

Status read_status(const StudyIndex& study) {
  Status status;
  status.warnings = study.warnings();
  status.seconds_left = 0;
  for (const SeriesPoints& series : study.series()) status.series.push_back(series.series);
  std::vector<std::string> damage;
  std::map<Place, PointStatus> points;
  std::set<Place> coldest_points;
  const auto lost = [&](const std::string& text) {
    status.warnings.push_back({"lost-chain", text});
  };
  if (!study.is_whole()) status.state = RunState::stopped;
  double cpu_done = 0;
  double cpu_left = 0;
  for (const Shard& shard : study.shards()) {
    // A run that starts or ends between the two looks is seen by one of them.
    bool locked = ShardLock::is_run(shard);
    std::vector<std::string> known;
    const Manifest manifest = open_manifest(shard, known);
    locked = locked || ShardLock::is_run(shard);

    std::vector<Tally> tallies;
    for (const PointEntry& entry : manifest.points) {
      const Point point = manifest.point(entry);
      const Tally& tally = tallies.emplace_back(
          read_chains(shard, point, entry.stored_chains, damage, {{}, lost, lost}));
      cpu_done += tally.cpu_seconds;
      const std::size_t series = study.index_of(point.series);
      if (series == study.series().size() || entry.awaits_beta()) continue;
      const bool is_summary = study.series()[series].schema.rows == Rows::summary;
      const std::uint64_t count = is_summary ? 1 : tally.measurements;
      const std::uint64_t goal = shard.is_imported() ? count : entry.forecast;
      PointStatus& sum = points[{series, entry.size, entry.beta}];
      sum = {series,
             entry.size,
             entry.beta,
             sum.measurements + count,
             goal > 0 ? sum.goal.value_or(0) + goal : sum.goal,
             sum.cpu_seconds + tally.cpu_seconds,
             sum.samples,
             sum.share};
      if (entry.ladder > 0 && entry.beta == manifest.ladder(entry)->given.back())
        coldest_points.emplace(series, entry.size, entry.beta);
      if (!manifest.goals[entry.goal].plan.empty()) sum.share = entry.share;
      if (const std::uint64_t each = entry.cadence.measurements_per_sample(); each > 0) {
        sum.samples = sum.samples.value_or(0) + tally.measurements / each;
      }
    }
    if (std::ranges::any_of(manifest.points, &PointEntry::awaits_beta))
      add_search(study, shard.search(), points, damage);
    const RunState state = state_of(manifest, tallies, locked);
    const std::optional<double> left = seconds_left(manifest, state, tallies);
    status.shards.push_back({shard.is_imported() ? std::nullopt : std::optional(shard.number),
                             shard.seed, state, left, manifest.calls});
    status.state = std::max(status.state, state);
    cpu_left += left.value_or(0) * static_cast<double>(manifest.workers);
    status.seconds_left = left && status.seconds_left
                              ? std::optional(std::max(*left, *status.seconds_left))
                              : std::nullopt;
  }
  add_damage(damage, status.warnings);
  for (const Place& coldest : coldest_points) add_ladders(study, coldest, status);
  for (const auto& [key, point] : points) status.points.push_back(point);
  if (status.state == RunState::finished) {
    status.fraction = 1;
  } else if (status.seconds_left && cpu_done > 0) {
    status.fraction = cpu_done / (cpu_done + cpu_left);
  }
  return status;
}

}  // namespace fixscale
