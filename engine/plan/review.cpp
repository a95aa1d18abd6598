#include "plan/review.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "evaluate/fit.hpp"
#include "fit/design.hpp"
#include "fit/fit.hpp"
#include "laws/crossings.hpp"
#include "plan/self_planning.hpp"

namespace fixscale {

namespace {

// The cost and the covariances of a size are foreseen up to this factor beyond the measured ones.
constexpr int kFurthestSize = 3;
// Less is not worth a new point, or a turn in a round.
constexpr double kSmallestNewShare = 0.03;
constexpr double kSmallestShare = 0.002;
// In units of its reach. A point that is further from beta_c is simulated there anew.
constexpr double kTolerableOffset = 0.35;
// Without a precision to reach: both exponents gain alike if eta's error is twice nu's.
constexpr Errors kBalance{1, 2};
// A sample of the spin glass costs L^7 to L^8.
constexpr double kLargestTemperedZ = 6;
// Of the time, while the errors are not earned.
constexpr double kShareOfLargerSize = 0.3;

/// To about eight digits, for the names of folders.
double rounded(double beta) {
  const double scale = std::pow(10, 7 - std::floor(std::log10(beta)));
  return std::round(beta * scale) / scale;
}

/// Whether `beta` lies between an estimate of beta_c and the last crossing of a coupling, or within
/// `tolerance` of that range. In a crossover the couplings cross far apart, and a pilot on larger
/// sizes may have known better than any of them.
bool may_be_critical(const ScalingSeries& data, double beta, double estimate, double tolerance) {
  double low = estimate;
  double high = estimate;
  if (const std::optional<CrossingRange> crossings = last_crossings(data)) {
    low = std::min(low, crossings->lowest.value);
    high = std::max(high, crossings->highest.value);
  }
  return low - tolerance < beta && beta < high + tolerance;
}

/// Some series of the plan, and their fit.
struct Basis {
  Basis(std::vector<Series> members, std::vector<ScalingSeries> measured, const FitOptions& options)
      : series(std::move(members)), data(std::move(measured)), fit(data, options) {}

  std::vector<Series> series;
  std::vector<ScalingSeries> data;
  GlobalFit fit;

  /// A fit that has not earned its errors may be far off, and the largest sizes then know better.
  [[nodiscard]] Fitted beta_c(std::size_t s) const {
    const std::optional<Fitted> found =
        fit.is_earned() ? fit.exponents().beta_c[s] : last_crossing(data[s]);
    return found.value_or(Fitted{.value = data[s].beta, .error = HUGE_VAL});
  }

  /// Where scaling begins in a series that the fit describes. Sizes that it left out lie before.
  [[nodiscard]] double length(std::size_t s) const {
    const MeasuredFit& measured = fit.best()->measured;
    const int min_size = measured.fit.ansatz().range.min_size;
    return std::max(measured.lengths[s], min_size > data[s].sizes[0].size ? min_size : 0.0);
  }
};

class Reviewer {
 public:
  /// `own` is the plan's series alone, if it keeps half of the time for its own fit.
  Reviewer(Job& job, const Capacity& capacity, const ClassData& read, const Basis& basis,
           const Basis* own)
      : job_(job),
        capacity_(capacity),
        read_(read),
        basis_(basis),
        own_(own),
        fit_(basis.fit),
        goal_(job.goal(job.points[0])),
        seconds_(job.manifest.points.size()) {}

  /// The largest error over the one that is wanted; infinite without results.
  [[nodiscard]] double shortfall() const {
    double ratio = 0;
    for (const auto& [name, wanted] : goal_.exponents) {
      const std::optional<Fitted>& result =
          name == "nu" ? fit_.exponents().nu : fit_.exponents().eta;
      ratio = std::max(ratio, result ? result->error / wanted : HUGE_VAL);
    }
    return ratio;
  }

  [[nodiscard]] bool all_ripe() const {
    return std::ranges::none_of(job_.points,
                                [&](std::uint32_t p) { return seconds_to_ripen(p) > 0; });
  }

  void share_out(double round) {
    if (fit_.best() != nullptr && std::isfinite(shortfall())) {
      follow_design(round);
    } else {
      const bool stuck = fit_.exponents().transition == Transition::undecided && all_ripe();
      spread_evenly(round * (1 - (stuck ? give_to_larger_size(basis_, round) : 0)));
    }
    double total = 0;
    for (const std::uint32_t p : job_.points)
      total += seconds_[p] = std::max(seconds_[p], std::min(seconds_to_ripen(p), round));
    for (const std::uint32_t p : job_.points) {
      const double share = seconds_[p] / total;
      job_.manifest.points[p].share =
          static_cast<float>(share >= kSmallestShare || seconds_to_ripen(p) > 0 ? share : 0);
    }
    std::ranges::stable_sort(job_.points, {},
                             [&](std::uint32_t p) { return job_.manifest.points[p].size; });
  }

 private:
  [[nodiscard]] Point point(std::uint32_t p) const {
    return job_.manifest.point(job_.manifest.points[p]);
  }
  [[nodiscard]] const Model& model(const Series& series) const {
    return find_model(job_.models, series.model);
  }
  [[nodiscard]] const CriticalSeries* critical(const Series& series) const {
    const auto found =
        std::ranges::find(read_.members, series, &std::pair<Series, CriticalSeries>::first);
    return found == read_.members.end() ? nullptr : &found->second;
  }

  /// The CPU time of a point's useful measurements, from its own cost so far.
  [[nodiscard]] std::optional<double> useful_seconds(std::uint32_t p) const {
    const Tally& tally = job_.tallies[p];
    if (tally.measurements == 0) return std::nullopt;
    const auto useful =
        useful_measurements(job_.manifest.points[p], model(point(p).series).plan(point(p)));
    return tally.cpu_seconds * static_cast<double>(useful) /
           static_cast<double>(tally.measurements);
  }

  /// The same for any size, from the nearest one of the series. A measurement costs about L^(dim +
  /// 1). A ladder's samples take the longer the longer they warm up.
  [[nodiscard]] double useful_seconds(const Series& series, int size) const {
    double nearest = HUGE_VAL;
    double seconds = 0;
    for (const std::uint32_t p : job_.points) {
      const double ratio = 1.0 * size / job_.manifest.points[p].size;
      if (point(p).series != series || std::abs(std::log(ratio)) >= nearest || !useful_seconds(p))
        continue;
      nearest = std::abs(std::log(ratio));
      seconds = *useful_seconds(p) * std::pow(ratio, series.dim + 1);
      const PointEntry& entry = job_.manifest.points[p];
      if (entry.ladder == 0 || entry.cadence.sample_length == 0) continue;
      const auto warm_up = [&](int length) {
        return 1 +
               static_cast<double>(model(series).plan({series, length, entry.beta}).warm_up_steps);
      };
      seconds *= warm_up(size) / warm_up(entry.size);
    }
    return seconds;
  }

  /// A point that was begun gets time until it counts, so that it leaves no warning behind.
  [[nodiscard]] double seconds_to_ripen(std::uint32_t p) const {
    const Point own = point(p);
    const CriticalSeries* const series = critical(own.series);
    if (series == nullptr || (p < old_points_ && !series->unripe.contains(own.size))) return 0;
    const double spent = job_.tallies[p].cpu_seconds;
    return std::max({useful_seconds(own.series, own.size) - spent, spent, 0.01});
  }

  [[nodiscard]] std::vector<Candidate> list_candidates(const Basis& basis) const {
    std::vector<Candidate> candidates;
    for (std::size_t s = 0; s < basis.series.size(); ++s) {
      const Series& series = basis.series[s];
      const ScalingSeries& data = basis.data[s];
      std::set<int> sizes;
      for (const std::uint32_t p : job_.points) {
        if (point(p).series == series) sizes.insert(point(p).size);
      }
      const std::set<int> begun = sizes;
      if (goal_.own_sizes && !sizes.empty()) {
        for (const int size : offered_sizes(model(series), series, data.beta,
                                            kFurthestSize * data.sizes.back().size, capacity_))
          sizes.insert(size);
      }
      for (const int size : sizes) {
        const bool measured = std::ranges::count(data.sizes, size, &SizeData::size) > 0;
        if (!measured && !goal_.own_sizes) continue;
        candidates.push_back({s, size, begun.contains(size) ? 1e-9 : useful_seconds(series, size)});
        if (series.update == kTempering) candidates.back().largest_z = kLargestTemperedZ;
      }
    }
    return candidates;
  }

  /// The wanted errors, as the law alone has to reach them.
  [[nodiscard]] Errors aims() const {
    if (goal_.exponents.empty()) return kBalance;
    const Trial& plain = fit_.exponents().trials[0];
    Errors aims;
    for (const auto& [name, wanted] : goal_.exponents) {
      if (name == "nu") aims.nu = wanted * plain.nu.error / fit_.exponents().nu->error;
      if (name == "eta") aims.eta = wanted * plain.eta.error / fit_.exponents().eta->error;
    }
    return aims;
  }

  Errors design(const Basis& basis, double budget, std::vector<Candidate>& candidates) const {
    candidates = list_candidates(basis);
    for (Candidate& candidate : candidates) {
      if (candidate.least_seconds > 1e-9)
        candidate.least_seconds =
            std::max(candidate.least_seconds * shards_, kSmallestNewShare * budget);
    }
    return share_time(basis.fit.best()->measured.fit, aims(), budget, candidates);
  }

  /// The further CPU time of all shards that the precision takes. An error falls about as the cube
  /// root of the time, since larger sizes are needed too.
  [[nodiscard]] double forecast(double round) const {
    double spent = 0;
    for (const ScalingSeries& series : basis_.data) {
      for (const SizeData& size : series.sizes) spent += size.cpu_seconds;
    }
    double budget = std::max(spent * (std::pow(shortfall(), 2.5) - 1), round / 10);
    std::vector<Candidate> candidates;
    for (int tries = 0; tries < 3; ++tries) {
      const Errors errors = design(basis_, budget, candidates);
      const double ratio = std::max(errors.nu / aims().nu, errors.eta / aims().eta);
      budget =
          std::max((spent + budget) * std::pow(std::min(ratio, 10.0), 2.5) - spent, budget / 10);
    }
    return budget;
  }

  void follow_design(double round) {
    if (list_candidates(basis_).empty()) return spread_evenly(round);
    double budget = shards_ * static_cast<double>(job_.manifest.workers) *
                    (job_.limits.deadline - steady_time());
    if (!goal_.exponents.empty()) {
      const double needed = forecast(round) * (own_ != nullptr ? 2 : 1);
      job_.manifest.cpu_forecast = needed / shards_;
      budget = std::min(budget, needed);
    }
    budget = std::max(budget, 1e-3);
    round = std::min(round, budget / shards_);
    const double share = own_ != nullptr ? 0.5 : 1;
    for (const Basis* basis : {&basis_, own_}) {
      if (basis == nullptr) continue;
      const double rest = share * (1 - give_to_larger_size(*basis, share * round));
      give_by_design(*basis, rest * budget, rest * round);
    }
    if (std::ranges::max(seconds_) == 0) spread_evenly(round);
  }

  void give_by_design(const Basis& basis, double budget, double round) {
    std::vector<Candidate> candidates;
    design(basis, budget, candidates);
    for (const Candidate& candidate : candidates) {
      const Series& series = basis.series[candidate.series];
      const bool too_early = candidate.least_seconds > 1e-9 &&
                             useful_seconds(series, candidate.size) > round / 2 &&
                             round < 0.99 * budget / shards_;
      if (candidate.seconds < kSmallestShare * budget || too_early) continue;
      give(series, candidate.size, basis.beta_c(candidate.series),
           round * candidate.seconds / budget);
    }
  }

  /// The design believes the fit. But the fit is tested only by sizes well beyond the series' own
  /// length, so one of those gets time until the test is passed. Returns its share.
  double give_to_larger_size(const Basis& basis, double round) {
    const auto s = static_cast<std::size_t>(
        std::ranges::find(basis.series, goal_.plan, format_series) - basis.series.begin());
    if (!goal_.own_sizes || s == basis.series.size()) return 0;
    int largest = basis.data[s].sizes.back().size;
    if (basis.fit.is_earned() && largest >= convincing_size(basis.length(s))) return 0;
    const Series& series = basis.series[s];
    // A fit that is far off has lost the largest sizes from its reach.
    for (const std::uint32_t p : job_.points) {
      if (p < old_points_ && point(p).series == series && seconds_to_ripen(p) == 0)
        largest = std::max(largest, point(p).size);
    }
    const double seconds = kShareOfLargerSize * round;
    std::vector<int> sizes =
        offered_sizes(model(series), series, basis.data[s].beta, 2 * largest, capacity_);
    std::erase_if(sizes, [&](int size) {
      return 2 * size < 3 * largest || useful_seconds(series, size) > seconds;
    });
    if (sizes.empty()) return 0;
    give(series, sizes.back(), basis.beta_c(s), seconds);
    return kShareOfLargerSize;
  }

  /// Without a fit to go by, in proportion to L, at the best guess of beta_c.
  void spread_evenly(double round) {
    const std::vector<std::uint32_t> points = job_.points;
    double total = 0;
    for (const std::uint32_t p : points) total += point(p).size;
    for (const std::uint32_t p : points) {
      const CriticalSeries* const series = critical(point(p).series);
      const Fitted beta_c = series != nullptr
                                ? Fitted{.value = series->data.beta, .error = series->beta_error}
                                : Fitted{point(p).beta};
      give(point(p).series, point(p).size, beta_c, round * point(p).size / total);
    }
  }

  /// To the size's point that is nearest to beta_c, or to a new one. A new size takes a beta that
  /// the series has, if that is near enough.
  void give(const Series& series, int size, const Fitted& beta_c, double seconds) {
    const auto distance = [&](std::uint32_t p) {
      return point(p).series != series
                 ? std::pair(true, HUGE_VAL)
                 : std::pair(point(p).size != size, std::abs(point(p).beta - beta_c.value));
    };
    std::uint32_t p = std::ranges::min(job_.points, {}, distance);
    double beta = point(p).beta;
    if (const CriticalSeries* const known = critical(series);
        goal_.own_sizes && known != nullptr && !known->data.sizes.empty()) {
      const SizeData& largest = known->data.sizes.back();
      const double spread = largest.spread * std::pow(1.0 * size / largest.size, series.dim / 2.0);
      if (distance(p).second > 3 * beta_c.error &&
          !may_be_critical(known->data, beta, beta_c.value, kTolerableOffset / spread))
        beta = rounded(beta_c.value);
    }
    if (point(p).size != size || point(p).beta != beta) {
      p = plan_points(job_.models, call_for(series, {size}, beta), capacity_, job_.manifest).at(0);
      set_goal(job_.manifest, {p}, goal_);
      job_.tallies.resize(job_.manifest.points.size());
      seconds_.resize(job_.manifest.points.size());
      if (std::ranges::count(job_.points, p) == 0) job_.points.push_back(p);
    }
    seconds_[p] += seconds;
  }

  Job& job_;
  const Capacity& capacity_;
  const ClassData& read_;
  const Basis& basis_;
  const Basis* own_;
  const GlobalFit& fit_;
  Goal goal_;
  std::vector<double> seconds_;  ///< Of the next round, by point.
  std::size_t old_points_ = seconds_.size();
  /// Those that run, and are taken to work on the same plan.
  double shards_ =
      std::max(1.0, static_cast<double>(std::ranges::count_if(find_shards(job_.shard.study),
                                                              ShardLock::is_claimed_by_a_run)));
};

}  // namespace

// Enough for some hundred blocks, and for the warm-up not to be most of the cost.
std::uint64_t useful_measurements(const PointEntry& entry, const Plan& plan) {
  if (plan.schema.quenched) return 400 * entry.cadence.measurements_per_sample();
  return std::max<std::uint64_t>(20'000, 2 * plan.warm_up_steps * entry.per_step());
}

std::optional<Review> review_plan(Job& job, const Capacity& capacity, double round) {
  const StudyIndex study(job.shard.study);
  const std::string plan = job.goal(job.points[0]).plan;
  SeriesClass own;
  for (const SeriesClass& group : sort_into_classes(study.series(), job.models, {})) {
    if (std::ranges::any_of(group.members, [&](const SeriesPoints* one) {
          return format_series(one->series) == plan;
        }))
      own = group;
  }
  Query query;
  query.cancelled = [&] { return job.must_stop(); };
  const ClassData read = read_class(
      own, [&](const SeriesPoints& series, std::size_t i) { return load_point(study, series, i); },
      query);
  if (job.must_stop()) return std::nullopt;
  const Basis all(read.fitted, read.data, own.options);
  const bool fits = all.fit.best() != nullptr && all.fit.best()->fits;
  std::optional<Basis> alone;
  for (std::size_t s = 0; s < read.fitted.size() && read.fitted.size() > 1; ++s) {
    const Series& series = read.fitted[s];
    if (format_series(series) == plan && (!fits || !series.lattice.empty()))
      alone.emplace(std::vector{series}, std::vector{read.data[s]}, own.options);
  }
  const Basis& basis = fits || !alone ? all : *alone;
  const Exponents& exponents = basis.fit.exponents();

  Review review{{steady_time() - job.start, exponents.nu, exponents.eta}, exponents.warnings};
  std::ranges::copy(read.warnings, std::back_inserter(review.warnings));
  Reviewer reviewer(job, capacity, read, basis,
                    fits && alone && alone->fit.best() != nullptr ? &*alone : nullptr);
  review.precise = !job.goal(job.points[0]).exponents.empty() && reviewer.shortfall() <= 1 &&
                   reviewer.all_ripe();
  review.hopeless = std::isinf(reviewer.shortfall()) && reviewer.all_ripe();
  if (!review.precise) reviewer.share_out(round);
  return review;
}

}  // namespace fixscale
