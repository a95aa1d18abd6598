#include "evaluate/exponents/series_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include <span>
#include <utility>
#include <vector>

#include "coupling/crossing.hpp"
#include "evaluate/in_order.hpp"

#include "reweight/scaling_point.hpp"

#include "evaluate/exponents/energy_check.hpp"
#include "evaluate/exponents/fit_point.hpp"
#include "fit/fit.hpp"
#include "fit/kinds/landmarks.hpp"
#include "fit/kinds/vortex_fit.hpp"
#include "fit/locate.hpp"
#include "fixscale/internal/classes.hpp"

namespace fixscale {

namespace {

constexpr std::size_t kMostCachedPoints = 48;

constexpr int kMostMoves = 8;
// In units of the largest size's reach. Within it the covariances at the reference are those at
// beta_c, and second order in the distance is enough.
constexpr double kNearEnough = 0.03;
// In errors of beta_c. A shorter move is not worth the sizes that it would leave out of reach.
constexpr double kSignificantMove = 2;
// Likewise, if too few would remain for a fit.
constexpr double kCertainMove = 4;

struct ReadPoint {
  std::size_t index = 0;
  double cpu_seconds = 0;
  double spread = 0;  ///< 0 if the point gives nothing.
  bool lost_chains = false;
  bool unripe = false;
  Warnings warnings;
  Named<Curve> curves;
  std::shared_ptr<const ScalingPoint> scaling;
  EnergyCheck::Reading energy;
  LadderChains ladder_chains;
  bool is_spare = false;
  bool shares_run = false;
  std::optional<PhaseGap> phases = {};
  Pace pace = {};
};

Pace pace_of(std::size_t index, const FitPoint& point) {
  const Results& outline = point.analysis.outline();
  Pace pace{.index = index, .tau = longest_tau(outline), .cpu_seconds = point.effort.cpu_seconds};
  pace.samples = static_cast<double>(outline.measurements) / (2 * pace.tau);
  pace.tau *= static_cast<double>(std::max<std::uint64_t>(point.effort.cadence.measure_every, 1));
  pace.mixes = std::ranges::count(outline.diagnostics, "unmixed", &Warning::code) == 0;
  pace.keeps_phases = point.phases.has_value();
  return pace;
}

using Reweighted = std::pair<const ReadPoint*, SizeData>;

/// Averages the points that share their blocks, so that the rest are independent. The nearest to
/// beta_c come first.
std::vector<SizeData> join_ladders(const std::vector<Reweighted>& near, Warnings& warnings) {
  std::vector<std::pair<const LadderChains*, std::vector<SizeData>>> groups;
  for (const auto& [point, data] : near) {
    const LadderChains& own = point->ladder_chains;
    const auto shared =
        own.empty() ? groups.end() : std::ranges::find_if(groups, [&](const auto& group) {
          return std::ranges::any_of(
              own, [&](const auto& chain) { return group.first->contains(chain.first); });
        });
    if (shared == groups.end()) {
      groups.push_back({&own, {data}});
    } else if (*shared->first == own) {
      shared->second.push_back(data);
    } else {
      warnings.push_back({"point-left-out",
                          "a point is left out, since it shares only part of its chains with one "
                          "nearer to beta_c; in a running study that passes",
                          "", data.size});
    }
  }
  std::vector<SizeData> joined;
  joined.reserve(groups.size());
  for (const auto& [chains, points] : groups) joined.push_back(average_on_same_blocks(points));
  return joined;
}

class Reader {
 public:
  Reader(const SeriesPoints& series, const PointLoader& load, const Query& query,
         const FitOptions& options, bool second)
      : series_(series),
        load_(load),
        query_(query),
        options_(options),
        blank_(blank_series(series, query, options)),
        transition_(class_named(options.universality).transition),
        landmarks_(series.schema, options.universality, second) {}

  CriticalSeries read() {
    CriticalSeries critical = settle();
    for (const ReadPoint& point : points_) {
      if (!point.is_spare) critical.paces.push_back(point.pace);
      if (point.phases) critical.data.gaps.push_back(*point.phases);
    }
    return critical;
  }

 private:
  [[nodiscard]] bool is_second() const {
    return landmarks_.vortices().value_or(VortexAnsatz{}).second;
  }
  [[nodiscard]] Fitted locate(const ScalingSeries& data) const {
    return is_second() ? locate_vortices(data, *landmarks_.vortices())
                       : locate_beta_c(data, options_);
  }

  /// Moves the reference to beta_c.
  CriticalSeries settle() {
    double beta = survey();
    if (is_second() && !crosses_) {
      const Warning why{"out-of-reach", "it lies beyond the simulated beta", blank_.name};
      return {blank_, {why}, false, {}, true};
    }
    if (auto fault = blank_.quantities.empty() ? no_coupling() : energy_check_.fault()) {
      fault->series = format_series(series_.series);
      CriticalSeries refused{blank_, {*fault}, lost_chains(), {}, true};
      refused.data.beta = beta;
      return refused;
    }
    CriticalSeries critical = gather(beta);
    std::set<bool> directions;
    for (int moves = 0;; ++moves) {
      if (cancelled(query_)) return critical;
      if (critical.data.sizes.size() < 3) return critical;
      const Fitted beta_c = locate(critical.data);
      critical.beta_error = beta_c.error;
      const double reach = 1 / critical.data.sizes.back().spread;
      if (!(std::abs(beta_c.value - beta) > kNearEnough * reach)) return critical;
      if (moves == kMostMoves) {
        // Where a size comes and goes at the edge of its reach, or the couplings take turns at
        // being the best, the moves do not settle. They then go both ways.
        const double slack = directions.size() > 1 ? reach + 2 * beta_c.error
                                                   : 10 * kNearEnough * reach + beta_c.error;
        if (std::abs(beta_c.value - beta) < slack) return critical;
        critical.data.sizes.clear();
        critical.warnings.push_back(
            {"out-of-reach",
             "the couplings do not cross near the simulated beta; find beta_c with --beta auto"});
        return critical;
      }
      directions.insert(beta_c.value > beta);
      const double errors = std::abs(beta_c.value - beta) / beta_c.error;
      beta += std::clamp(beta_c.value - beta, -std::min(reach, beta / 2), reach);
      CriticalSeries moved = gather(beta);
      const std::size_t left = moved.data.sizes.size();
      if (left < critical.data.sizes.size() &&
          !(errors > (left < 4 ? kCertainMove : kSignificantMove)))
        return critical;
      critical = std::move(moved);
    }
  }

  [[nodiscard]] ReadPoint read_point(std::size_t index, bool with_curves) const {
    const FitPoint loaded = load_for_fit(series_, load_, query_, index);
    const auto& [analysis, effort, warnings, ladder_chains, is_spare, shares_run, quantities,
                 phases] = loaded;
    ReadPoint read{
        index,
        effort.cpu_seconds,
        0,
        effort.lost_chains,
        analysis.outline().short_blocks,
        warnings,
        with_curves ? landmarks_.curves(analysis, series_.places[index].size) : Named<Curve>(),
        analysis.scaling_point(blank_.quantities),
        EnergyCheck::read(analysis),
        ladder_chains,
        is_spare,
        shares_run,
        phases,
        pace_of(index, loaded)};
    const bool too_few =
        read.scaling ? !read.scaling->has_enough_blocks() : analysis.outline().blocks < 8;
    if (too_few && read.scaling) read.warnings.push_back(too_few_blocks(series_.point(index)));
    if (read.scaling && !too_few) read.spread = read.scaling->spread();
    read.unripe = read.unripe || too_few;

    return read;
  }

  [[nodiscard]] bool lost_chains() const {
    return std::ranges::any_of(points_, &ReadPoint::lost_chains);
  }

  /// Reads every point once, and returns a first guess of beta_c.
  double survey() {
    const std::vector<std::size_t> wanted = points_to_fit(series_, query_, options_, too_small_);
    if (wanted.empty()) return series_.places[0].beta;

    const bool several = is_second() || std::ranges::any_of(wanted, [&](std::size_t i) {
                           return series_.places[i].beta != series_.places[wanted[0]].beta;
                         });
    std::vector<double> betas;
    CurveSet curves;
    in_order(
        wanted.size(), query_, [&](std::size_t k) { return read_point(wanted[k], several); },
        [&](ReadPoint& point) {
          if (point.is_spare && (point.unripe || !point.warnings.empty())) return;
          if (!point.is_spare) betas.push_back(series_.places[point.index].beta);
          energy_check_.add(point.index, point.energy);
          curves.add(series_.places[point.index].size, series_.places[point.index].beta,
                     std::exchange(point.curves, {}));
          if (wanted.size() > kMostCachedPoints) point.scaling.reset();
          points_.push_back(std::move(point));
        });
    if (betas.empty()) return series_.places[0].beta;
    std::ranges::sort(betas);
    if (betas.front() == betas.back() && !is_second()) return betas[0];
    const std::optional<Node> crossing = find_crossing(curves, landmarks_.preferred());
    crosses_ = crossing.has_value();
    if (!crossing) return betas[betas.size() / 2];
    // At a first-order transition Rxi crosses beyond the reach of the large sizes, and U4 does not.
    const std::optional<Node> other = find_crossing(curves, "U4");
    return other && sizes_reaching(other->beta) > sizes_reaching(crossing->beta) ? other->beta
                                                                                 : crossing->beta;
  }

  [[nodiscard]] std::size_t sizes_reaching(double beta) const {
    std::set<int> sizes;
    for (const ReadPoint& point : points_) {
      const auto& [size, own] = series_.places[point.index];
      if (point.spread > 0 && std::abs(own - beta) * point.spread <= ScalingPoint::kReach)
        sizes.insert(size);
    }
    return sizes.size();
  }

  [[nodiscard]] CriticalSeries gather(double beta) const {
    CriticalSeries critical{blank_, too_small_, false, {}};
    critical.data.beta = beta;
    if (transition_ == Transition::none || transition_ == Transition::undecided) return critical;
    for (auto first = points_.begin(); first != points_.end();) {
      const int size = series_.places[first->index].size;
      const auto last = std::find_if(first, points_.end(), [&](const ReadPoint& point) {
        return series_.places[point.index].size != size;
      });
      const std::span<const ReadPoint> own{std::exchange(first, last), last};
      // Such a size gives the latent heat instead, if others give beta_c.
      if (critical.data.sizes.size() < 3 || !std::ranges::all_of(own, [](const ReadPoint& point) {
            return point.phases.has_value();
          }))
        gather_size(size, own, critical);
    }
    for (Warning& warning : critical.warnings) warning.series = critical.data.name;
    return critical;
  }

  // In a sweep most points are far from beta_c. They play no part, and nor do their warnings.
  void gather_size(int size, std::span<const ReadPoint> points, CriticalSeries& critical) const {
    const double beta = critical.data.beta;
    const auto distance = [&](const ReadPoint& point) {
      return std::abs(series_.places[point.index].beta - beta);
    };
    const ReadPoint& nearest = *std::ranges::min_element(points, {}, [&](const ReadPoint& point) {
      return std::pair(point.is_spare, distance(point));
    });
    std::vector<Reweighted> near;
    Warnings warnings;
    const auto reweight =
        [&](std::size_t k) -> std::pair<const ReadPoint*, std::optional<SizeData>> {
      const ReadPoint& point = points[k];
      if (point.spread == 0 || distance(point) * point.spread > ScalingPoint::kReach)
        return {&point, std::nullopt};
      const auto scaling = point.scaling ? point.scaling : read_point(point.index, false).scaling;
      return {&point, scaling ? scaling->at(beta) : std::nullopt};
    };
    in_order(points.size(), query_, reweight, [&](auto& made) {
      auto& [point, data] = made;
      critical.lost_chains = critical.lost_chains || point->lost_chains;
      if (data || point == &nearest || point->lost_chains)
        std::ranges::copy(point->warnings,
                          std::back_inserter(point->lost_chains ? critical.warnings : warnings));
      if (!data) return;
      data->size = size;
      data->cpu_seconds = point->cpu_seconds;
      if (point->ladder_chains.empty()) data->deviations = Eigen::MatrixXd();
      near.emplace_back(point, std::move(*data));
    });
    if (!nearest.ladder_chains.empty())
      std::ranges::stable_sort(near, {},
                               [&](const Reweighted& one) { return distance(*one.first); });
    // The mean of n points, however correlated, has at most n times the variance of independent
    // ones.
    const auto sharing =
        std::ranges::count_if(near, [](const Reweighted& one) { return one.first->shares_run; });
    for (auto& [point, data] : near) {
      if (!point->shares_run || sharing < 2) continue;
      for (Eigen::MatrixXd* matrix :
           {&data.covariance, &data.first_noise.cross, &data.first_noise.own})
        *matrix *= static_cast<double>(sharing);
    }
    if (sharing > 1 && std::ranges::count(critical.warnings, one_run_for_each_size()) == 0)
      critical.warnings.push_back(one_run_for_each_size());
    const std::vector<SizeData> independent = join_ladders(near, warnings);
    add_warnings_of_size(std::move(warnings), size, critical.warnings);
    if (nearest.unripe) critical.unripe.insert(size);
    if (near.empty()) {
      critical.warnings.push_back(
          {"size-left-out",
           fmt::format(
               "L = {} left out, since it has no result with derivatives near beta_c{}", size,
               nearest.spread > 0 ? fmt::format("; simulate at beta = {:.7g}", beta) : "")});
      return;
    }
    bool contradict = false;
    critical.data.sizes.push_back(average(independent, contradict));
    if (!contradict) return;
    critical.warnings.push_back(
        {"contradiction",
         fmt::format("its {} points contradict one another, so their scatter is taken as the error",
                     independent.size()),
         "", size});
  }

  const SeriesPoints& series_;
  const PointLoader& load_;
  const Query& query_;
  const FitOptions& options_;
  ScalingSeries blank_;
  Transition transition_;
  Landmarks landmarks_;
  bool crosses_ = false;
  Warnings too_small_;
  EnergyCheck energy_check_{series_};
  std::vector<ReadPoint> points_;
};

}  // namespace

CriticalSeries read_critical(const SeriesPoints& series, const PointLoader& load,
                             const Query& query, const FitOptions& options, bool second) {
  const bool has_derivatives = !series.schema.channels[0].conjugate.empty();
  if (class_named(options.universality).transition == Transition::kosterlitz_thouless &&
      (!has_derivatives || series.schema.frustrated)) {
    const Warning why{"no-power-law",
                      has_derivatives ? "with frustration the law of a Kosterlitz-Thouless "
                                        "transition need not hold, so nothing is fitted"
                                      : "the law of a Kosterlitz-Thouless transition needs the "
                                        "energy of single measurements, so nothing is fitted",
                      format_series(series.series)};
    return {blank_series(series, query, options), {why}, false, {}, true};
  }
  if (!has_derivatives) return read_critical_means(series, load, query, options);
  CriticalSeries critical = Reader(series, load, query, options, second).read();
  if (series.schema.frustrated)
    critical.warnings.insert(critical.warnings.begin(),
                             {"frustrated", frustration_of(series.schema), critical.data.name});
  return critical;
}

}  // namespace fixscale
