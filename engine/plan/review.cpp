#include "plan/review.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fit/design.hpp"
#include "plan/costs.hpp"
#include "plan/self_planning.hpp"

namespace fixscale {

namespace {

// The cost and the covariances of a size are foreseen up to this factor beyond the measured ones.
constexpr int kFurthestSize = 3;
// Less is not worth a new point, or a turn in a round.
constexpr double kSmallestNewShare = 0.03;
constexpr double kSmallestShare = 0.002;
// Without a precision to reach: both exponents gain alike if eta's error is twice nu's.
constexpr Errors kBalance{1, 2};
// A sample of the spin glass costs L^7 to L^8.
constexpr double kLargestTemperedZ = 6;
// Of the time, while the errors are not earned.
constexpr double kShareOfLargerSize = 0.3;

class Reviewer {
 public:
  Reviewer(Agenda& agenda, const PlanFit& fit, const Models& models, const Outlook& outlook)
      : agenda_(agenda),
        models_(models),
        outlook_(outlook),
        known_(fit),
        goal_(agenda.goal(agenda.points[0])),
        seconds_(agenda.manifest.points.size()) {}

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
    return std::ranges::none_of(agenda_.points,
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
    for (const std::uint32_t p : agenda_.points)
      total += seconds_[p] = std::max(seconds_[p], std::min(seconds_to_ripen(p), round));
    for (const std::uint32_t p : agenda_.points) {
      const double share = seconds_[p] / total;
      agenda_.manifest.points[p].share =
          static_cast<float>(share >= kSmallestShare || seconds_to_ripen(p) > 0 ? share : 0);
    }
    std::ranges::stable_sort(agenda_.points, {},
                             [&](std::uint32_t p) { return agenda_.manifest.points[p].size; });
  }

 private:
  [[nodiscard]] Point point(std::uint32_t p) const { return agenda_.point(p); }
  [[nodiscard]] const Model& model(const Series& series) const {
    return find_model(models_, series.model);
  }
  [[nodiscard]] double cost_of(const Series& series, int size) const {
    return useful_seconds(agenda_, model(series), series, size);
  }

  /// A point that was begun gets time until it counts, so that it leaves no warning behind.
  [[nodiscard]] double seconds_to_ripen(std::uint32_t p) const {
    const Point own = point(p);
    const CriticalSeries* const series = known_.critical(own.series);
    if (series == nullptr || (p < old_points_ && !series->unripe.contains(own.size))) return 0;
    const double spent = agenda_.tallies[p].cpu_seconds;
    return std::max({cost_of(own.series, own.size) - spent, spent, 0.01});
  }

  [[nodiscard]] std::vector<Candidate> list_candidates(const Basis& basis) const {
    std::vector<Candidate> candidates;
    for (std::size_t s = 0; s < basis.series.size(); ++s) {
      const Series& series = basis.series[s];
      const ScalingSeries& data = basis.data[s];
      std::set<int> sizes;
      for (const std::uint32_t p : agenda_.points) {
        if (point(p).series == series) sizes.insert(point(p).size);
      }
      const std::set<int> begun = sizes;
      if (goal_.own_sizes && !sizes.empty()) {
        for (const int size :
             offered_sizes(model(series), series, data.beta, kFurthestSize * data.sizes.back().size,
                           outlook_.capacity))
          sizes.insert(size);
      }
      for (const int size : sizes) {
        const bool measured = std::ranges::count(data.sizes, size, &SizeData::size) > 0;
        if (!measured && !goal_.own_sizes) continue;
        candidates.push_back({s, size, begun.contains(size) ? 1e-9 : cost_of(series, size)});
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
            std::max(candidate.least_seconds * outlook_.shards, kSmallestNewShare * budget);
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
    double budget = outlook_.shards * outlook_.cpu_seconds;
    if (!goal_.exponents.empty()) {
      const double needed = forecast(round) * (own_ != nullptr ? 2 : 1);
      agenda_.manifest.cpu_forecast = needed / outlook_.shards;
      budget = std::min(budget, needed);
    }
    budget = std::max(budget, 1e-3);
    round = std::min(round, budget / outlook_.shards);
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
                             cost_of(series, candidate.size) > round / 2 &&
                             round < 0.99 * budget / outlook_.shards;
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
    for (const std::uint32_t p : agenda_.points) {
      if (p < old_points_ && point(p).series == series && seconds_to_ripen(p) == 0)
        largest = std::max(largest, point(p).size);
    }
    const double seconds = kShareOfLargerSize * round;
    std::vector<int> sizes =
        offered_sizes(model(series), series, basis.data[s].beta, 2 * largest, outlook_.capacity);
    std::erase_if(
        sizes, [&](int size) { return 2 * size < 3 * largest || cost_of(series, size) > seconds; });
    if (sizes.empty()) return 0;
    give(series, sizes.back(), basis.beta_c(s), seconds);
    return kShareOfLargerSize;
  }

  /// Without a fit to go by, in proportion to L, at the best guess of beta_c.
  void spread_evenly(double round) {
    const std::vector<std::uint32_t> points = agenda_.points;
    double total = 0;
    for (const std::uint32_t p : points) total += point(p).size;
    for (const std::uint32_t p : points) {
      const CriticalSeries* const series = known_.critical(point(p).series);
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
    std::uint32_t p = std::ranges::min(agenda_.points, {}, distance);
    double beta = point(p).beta;
    if (const CriticalSeries* const known = known_.critical(series);
        goal_.own_sizes && known != nullptr)
      beta = beta_for(agenda_.manifest.system(agenda_.manifest.points[p]), known->data, size, beta,
                      beta_c);
    if (point(p).size != size || point(p).beta != beta) {
      p = plan_points(models_, call_for(series, {size}, beta), outlook_.capacity, agenda_.manifest)
              .at(0);
      set_goal(agenda_.manifest, {p}, goal_);
      agenda_.tallies.resize(agenda_.manifest.points.size());
      seconds_.resize(agenda_.manifest.points.size());
      if (std::ranges::count(agenda_.points, p) == 0) agenda_.points.push_back(p);
    }
    seconds_[p] += seconds;
  }

  Agenda& agenda_;
  const Models& models_;
  const Outlook& outlook_;
  const PlanFit& known_;
  const Basis& basis_ = known_.basis();
  const Basis* own_ = known_.own_basis();
  const GlobalFit& fit_ = basis_.fit;
  Goal goal_;
  std::vector<double> seconds_;  ///< Of the next round, by point.
  std::size_t old_points_ = seconds_.size();
};

}  // namespace

Review review_plan(Agenda agenda, const PlanFit& fit, const Models& models,
                   const Outlook& outlook) {
  Reviewer reviewer(agenda, fit, models, outlook);
  const bool ripe = reviewer.all_ripe();
  const bool hopeless = ripe && std::isinf(reviewer.shortfall());
  if (ripe && !agenda.goal(agenda.points[0]).exponents.empty() && reviewer.shortfall() <= 1) {
    for (const std::uint32_t p : agenda.points) agenda.manifest.points[p].precise = true;
  } else {
    reviewer.share_out(outlook.round);
  }
  return {std::move(agenda), hopeless};
}

}  // namespace fixscale
