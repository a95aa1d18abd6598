#include "campaign/search.hpp"

#include <fmt/format.h>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>

#include "coupling/analysis.hpp"
#include "coupling/crossing.hpp"
#include "evaluate/point_data.hpp"
#include "fit/kinds/landmarks.hpp"
#include "fixscale/errors.hpp"
#include "fixscale/internal/number.hpp"
#include "plan/scan/start.hpp"
#include "plan/self_planning.hpp"
#include "schedule/flow.hpp"
#include "store/recovery.hpp"

namespace fixscale {
namespace {

constexpr int kSmallestSize = 4;
constexpr int kLargestFirstSize = 128;
constexpr double kBetaRatio = 1.2;
constexpr double kFewestLastCells = 4096;
constexpr double kFewestLastCellsOfAScan = 256;
constexpr int kLargestPilotOfAPlan = 16;  // The plan follows beta_c from there on.
constexpr double kMostPilotMeasurements = 3e6;
constexpr double kLastStageCells = 1.2e10;  // Cells times measurements.
constexpr double kShareOfCountedGoal = 0.25;
constexpr double kPilotShareOfTime = 0.3;
// Under --time, no set of runs takes more than this share, however slow the model is.
constexpr double kShareOfTimePerSet = 0.1;
// Chains of one replica are not bit-parallel, and get this many times fewer measurements.
constexpr double kScalarSlowness = 20;
constexpr double kMostOvertime = 30;
constexpr int kTriesPerStage = 4;
constexpr std::uint32_t kChains = 2;

class Search {
 public:
  /// For the series of this point. `second` asks for the colder transition of a clock.
  Search(Campaign& campaign, const PointEntry& waiting, bool second = false)
      : campaign_(campaign),
        entry_(campaign.agenda.manifest.series[waiting.series]),
        system_(campaign.agenda.manifest.system(waiting)),
        goal_(campaign.agenda.manifest.goals[waiting.goal]),
        quota_(static_cast<double>(waiting.quota)),
        range_(model_.plan(campaign.agenda.manifest.point(waiting)).beta_range),
        fewest_(static_cast<double>(
            model_.plan(campaign.agenda.manifest.point(waiting)).first_measurements)),
        landmarks_(entry_.schema, entry_.schema.universality, second) {
    for (const PointEntry& entry : campaign.agenda.manifest.points) {
      if (entry.series == waiting.series) sizes_.insert(entry.size);
    }
    while (first_size_ < kLargestFirstSize &&
           !(can_run(first_size_) && can_run(doubled(first_size_))))
      ++first_size_;
  }

  /// Where it looks.
  [[nodiscard]] std::array<double, 2> range() const { return range_; }

  /// Whether plain chains got stuck in their phases, and multicanonical ones took over.
  [[nodiscard]] bool has_met_barrier() const { return met_barrier_; }

  /// Empty if nothing crosses, or if the campaign had to stop.
  std::optional<double> find_beta(std::optional<double> guess) {
    std::optional<double> beta = follow_crossing(guess);
    if (!stuck_ || campaign_.must_stop()) return beta;
    tidy_up(std::nullopt);
    entry_.series.update = kMulticanonical;
    landmarks_ = Landmarks(entry_.schema, "first-order");
    stuck_ = false;
    met_barrier_ = true;
    return follow_crossing(guess);
  }

  /// Deletes the short runs that are too small or too far from `beta` to be of use to a fit.
  void tidy_up(std::optional<double> beta) const {
    std::vector<std::string> damage;
    const Manifest runs = open_manifest(shard_, damage);
    for (const PointEntry& entry : runs.points) {
      const Point point = runs.point(entry);
      const bool useful = beta && !goal_.scan && entry.size >= *sizes_.begin() &&
                          std::abs(entry.beta / *beta - 1) < 2 * reach_in_beta(entry.size);
      if (!useful && point.series == entry_.series) remove(point);
    }
    std::error_code ignored;
    std::filesystem::remove(shard_.folder(), ignored);
  }

 private:
  std::optional<double> follow_crossing(std::optional<double> guess) {
    std::optional<Node> crossing = guess ? home_in(first_size_, *guess, fewest_) : std::nullopt;
    if (!crossing && !must_stop()) crossing = scan();
    if (!crossing) return std::nullopt;
    const int largest = goal_.own_sizes ? kLargestPilotOfAPlan : *sizes_.rbegin();
    // Between two phases, the time that a size takes grows too fast for more.
    const double fewest_cells =
        landmarks_.is_first_order() ? kFewestLastCellsOfAScan : kFewestLastCells;
    for (int size = first_size_;; size = next_size(size)) {
      const int next = next_size(size);
      const bool last = goal_.scan && goal_.own_sizes
                            ? system_.cells(next) >= kFewestLastCellsOfAScan
                            : system_.cells(doubled(size)) >= fewest_cells && 2 * next >= largest;
      std::optional<Node> better =
          size > first_size_ && drifts() ? follow_drift(size, crossing->beta) : std::nullopt;
      if (!better) better = home_in(size, crossing->beta, measurements_for(next, last));
      if (must_stop()) return std::nullopt;
      if (!better) {
        tell(fmt::format("--beta auto: L = {} and {} do not cross", size, next));
        break;
      }
      crossing = better;
      tell(fmt::format("--beta auto: L = {} and {} cross at {:.7g} +- {:.1g}", size, next,
                       crossing->beta, crossing->error));
      if (last || has_had_its_time()) break;
    }
    return parse_number(fmt::format("{:.7g}", crossing->beta));
  }

  [[nodiscard]] bool must_stop() const { return stuck_ || campaign_.must_stop(); }
  /// A scan has too many searches to tell of each.
  void tell(const std::string& text) const {
    if (!goal_.scan) campaign_.observer.notice(text);
  }

  void remove(const Point& point) const {
    std::error_code ignored;
    std::filesystem::remove(shard_.pack_file(point), ignored);
    std::filesystem::remove_all(shard_.chain_file(point, 0).parent_path(), ignored);
  }

  [[nodiscard]] double time_of_call() const { return campaign_.limits.deadline - campaign_.start; }
  [[nodiscard]] bool has_had_its_time() const {
    return steady_time() - campaign_.start > kPilotShareOfTime * time_of_call();
  }

  [[nodiscard]] int doubled(int size) const {
    const int nearer = size + size / 4 * 2;
    return growing_axes(entry_.series) > 3 && can_run(nearer) ? nearer : 2 * size;
  }

  /// Long links, a shape or the period of an order rule out some sizes.
  [[nodiscard]] bool can_run(int size) const {
    try {
      static_cast<void>(model_.plan({entry_.series, size, range_[0]}));
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  /// The even size that is compared with this one. Where it can, it is one that the fit can use.
  [[nodiscard]] int next_size(int size) const {
    const int usual = doubled(size);
    if (size == first_size_ || goal_.own_sizes) return usual;
    for (int next = usual; 4 * next >= 3 * usual && next > size; next -= 2) {
      if (sizes_.contains(next)) return next;
    }
    return usual;
  }

  /// About the relative change of beta that reweighting covers.
  [[nodiscard]] double reach_in_beta(int size) const {
    return std::pow(has_units(entry_.series) ? system_.volume(size) : system_.cells(size), -0.5);
  }

  [[nodiscard]] double measurements_for(int larger_size, bool last) const {
    if (goal_.scan && goal_.own_sizes) return fewest_;
    double wanted = std::min(kLastStageCells / system_.cells(larger_size), kMostPilotMeasurements) /
                    (last ? 1 : 10);
    if (!goal_.is_time() && !goal_.has_precision())
      wanted = std::min(wanted, kShareOfCountedGoal * quota_);
    return std::max(wanted, fewest_);
  }

  [[nodiscard]] PointData stored(const Point& point, const Plan& plan) const {
    PointData data(plan.schema);
    const auto refuse = [](const std::string& fault) { throw StoreError(fault + "; delete it"); };
    std::vector<std::string> notes;
    bool loadable = true;
    const auto add = [&](const ChainRecord& chain) {
      loadable = loadable && chain.layout == plan.layout;
      data.add(chain);
    };
    read_chains(shard_, point, 0, notes, {add, refuse, refuse});
    if (!loadable) {
      remove(point);
      return PointData(plan.schema);
    }
    for (const std::string& note : notes) campaign_.observer.notice(note);
    return data;
  }

  /// Takes the one point of `run` as far as `steps`, within `seconds` over all calls.
  void advance(const Manifest& run, const Plan& plan, std::uint64_t steps, double seconds,
               PointData& data) const {
    const PointEntry& entry = run.points[0];
    const auto threads =
        static_cast<double>(std::min<std::size_t>(campaign_.limits.threads, kChains));
    seconds -= data.effort.cpu_seconds / threads;
    if (entry.steps_of(data.effort.measurements) >= steps || seconds <= 0) return;
    Pass pass{shard_, {}, campaign_.limits, true, false, true};
    pass.limits.deadline = std::min(pass.limits.deadline, steady_time() + seconds);
    for (std::uint32_t chain = 0; chain < kChains; ++chain)
      pass.tasks.push_back({0, chain, steps, 1, static_cast<float>(resident_bytes(plan, entry))});
    std::vector<Tally> tallies(1);
    run_pass(std::move(pass), {campaign_.models, run, campaign_.stop, tallies, nullptr,
                               [this] { campaign_.confirm_lock(); }});
    data = stored(run.point(entry), plan);
  }

  /// The curves of one short run. It has `seconds`, and at the first sizes more if it has no result
  /// yet.
  Named<Curve> short_run(int size, double beta, double measurements, double seconds) {
    constexpr std::uint64_t kFewestSteps = 8;
    const Point point{entry_.series, size, beta};
    const Plan plan = model_.plan(point);
    Manifest run;
    run.series = {entry_};
    const PointEntry& entry = run.points.emplace_back(PointEntry{
        .size = size,
        .chains = kChains,
        .replicas = static_cast<std::uint32_t>(plan.replicas),
        .blocks = 256,
        .beta = beta,
        .cadence = {plan.measure_every, plan.cluster_every, std::nullopt, plan.sample_length},
        .quota = static_cast<std::uint64_t>(
            plan.replicas > 1 ? measurements : std::max(measurements / kScalarSlowness, fewest_))});
    PointData data = stored(point, plan);
    advance(run, plan, entry.quota_in_steps(), seconds, data);
    if (size <= next_size(first_size_))
      advance(run, plan, std::min(kFewestSteps, entry.quota_in_steps()), kMostOvertime * seconds,
              data);
    Request request;
    request.controls = false;
    request.own_targets = true;
    const Analysis analysis(data.schema, conditions_of(point), data.pool, request);
    stuck_ = can_turn_multicanonical(model_, entry_) &&
             std::ranges::count(analysis.outline().diagnostics, "unmixed", &Warning::code) > 0;
    return landmarks_.curves(analysis, size);
  }

  /// Where `size` and the next one cross. It runs at one of the rising betas after the other, until
  /// they do.
  std::optional<Node> cross(int size, const std::vector<double>& betas, double measurements,
                            const std::string& preferred) {
    const double seconds =
        kShareOfTimePerSet * time_of_call() / static_cast<double>(2 * betas.size());
    CurveSet curves;
    for (const double beta : betas) {
      for (const int length : {size, next_size(size)}) {
        curves.add(length, beta, short_run(length, beta, measurements, seconds));
        if (must_stop()) return {};
      }
      // Another coupling has its turn only at the end, since it may cross far from beta_c.
      if (const CurveSet::Family* const family = find_named(curves.families(), preferred);
          family != nullptr && family->size() == 2) {
        if (const auto crossing = find_crossing(family->begin()->second, family->rbegin()->second))
          return crossing;
      }
    }
    return find_crossing(curves, preferred);
  }

  /// The first crossing of the smallest sizes. Where the first steps are wider than reweighting
  /// reaches, finer ones follow.
  std::optional<Node> scan() {
    const auto scan_from = [&](double first, double ratio, double count) {
      std::vector<double> betas(static_cast<std::size_t>(count));
      for (std::size_t i = 0; i < betas.size(); ++i) betas[i] = first * std::pow(ratio, i);
      return cross(first_size_, betas, fewest_, landmarks_.monotonic());
    };
    const std::optional<Node> rough = scan_from(
        range_[0], kBetaRatio, std::log(range_[1] / range_[0]) / std::log(kBetaRatio) + 1.5);
    const double ratio = 1 + 2 * reach_in_beta(next_size(first_size_));
    const double steps = std::log(kBetaRatio) / std::log(ratio);
    if (!rough || steps < 3) return rough;
    return scan_from(rough->beta / std::sqrt(kBetaRatio), ratio, 1.5 * steps + 1).value_or(*rough);
  }

  /// A monolayer with a weak anisotropy has its crossings ever hotter as its sizes grow, by far
  /// more than reweighting reaches.
  [[nodiscard]] bool drifts() const {
    return !entry_.schema.crossovers.empty() && growing_axes(entry_.series) == 2;
  }

  std::optional<Node> follow_drift(int size, double beta) {
    std::vector<double> betas;
    for (const double share : {0.86, 0.9, 0.93, 0.955, 0.98, 1.0, 1.03})
      betas.push_back(share * beta);
    return cross(size, betas, fewest_ / 2, landmarks_.monotonic());
  }

  /// Widens the search around `beta` until the sizes cross.
  std::optional<Node> home_in(int size, double beta, double measurements) {
    std::vector<double> betas{beta};
    for (int tries = 1; tries <= kTriesPerStage && !must_stop(); ++tries) {
      if (const auto crossing = cross(size, betas, measurements, landmarks_.preferred()))
        return crossing;
      if (has_had_its_time()) break;
      const double step = tries * beta * reach_in_beta(next_size(size));
      betas.insert(betas.begin(), std::max(betas.front() - step, betas.front() / 2));
      betas.push_back(std::min(betas.back() + step, std::max(range_[1], 1.01 * betas.back())));
    }
    return std::nullopt;
  }

  Campaign& campaign_;
  Shard shard_ = campaign_.shard.search();
  SeriesEntry entry_;
  const Model& model_ = find_model(campaign_.models, entry_.series.model);
  System system_;
  Goal goal_;
  double quota_;
  std::array<double, 2> range_;
  double fewest_;  ///< The measurements of a short run.
  Landmarks landmarks_;
  std::set<int> sizes_;
  int first_size_ = kSmallestSize;
  bool stuck_ = false;  ///< In the last run, and multicanonical chains could do better.
  bool met_barrier_ = false;
};

}  // namespace

SearchResult search_for_beta(Campaign& campaign, const PointEntry& waiting,
                             std::optional<double> guess, bool second) {
  Search search(campaign, waiting, second);
  const std::optional<double> beta = search.find_beta(guess);
  return {beta, search.range(), search.has_met_barrier(), [search, beta] { search.tidy_up(beta); }};
}

}  // namespace fixscale
