#include "plan/scan/value_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "plan/costs.hpp"
#include "plan/plan_fit.hpp"
#include "plan/scan/start.hpp"
#include "plan/self_planning.hpp"

// For equal CPU time, every size gives beta_c about equally well, while the corrections fall with
// L. So a plan goes to the largest sizes that can still gather enough independent samples.

namespace fixscale {
namespace {

// Those samples. Exponents need precise slopes, but a real magnet's serve only its T_c.
constexpr double kSamplesForBeta = 1500;
constexpr double kSamplesForExponents = 10'000;
constexpr double kSamplesOfAMagnet = 2500;
constexpr double kSamplesOfDisorder = 400;
constexpr double kWarmUpInTau = 8;
constexpr double kShareOfNewSizes = 0.7;
constexpr double kSizeStep = 1.3;
constexpr double kLargestLeap = 2.1;  // In one round.
// In units of a size's reach: how far its point may lie from beta_c.
constexpr double kNear = 0.4;
// In updates. From here on a multicanonical chain is worth a try.
constexpr double kSlowTau = 150;
constexpr int kSizeOfATry = 16;
constexpr double kShareOfPurePhases = 0.25;
constexpr double kPreciseHeat = 0.01;

/// What one update would do at a size.
struct Forecast {
  std::string update;
  double seconds = HUGE_VAL;  ///< For an independent sample.
  double tau = 0;
};

class ValuePlanner {
 public:
  explicit ValuePlanner(const ScanValue& value) : value_(value) {}

  std::vector<Wish> plan(double seconds) {
    if (value_.goal.own_sizes) {
      seconds -= give_to_pure_phases(seconds);
      try_multicanonical(seconds);
    }
    for (const Front& front : standing_.fronts)
      plan_front(front, seconds / static_cast<double>(standing_.fronts.size()));
    return std::move(wishes_);
  }

 private:
  [[nodiscard]] Plan plan_of(const std::string& update, int size, double beta) const {
    Series series = value_.entry.series;
    series.update = update;
    return value_.model.plan({series, size, beta});
  }
  [[nodiscard]] std::vector<int> sizes_up_to(double largest, double beta) const {
    return offered_sizes(value_.model, value_.entry.series, beta, static_cast<int>(largest),
                         value_.capacity);
  }
  [[nodiscard]] bool is_first_order() const {
    return standing_.result.transition == Transition::first_order;
  }

  /// Too large for its chains to cross between the phases, and not meant to.
  [[nodiscard]] bool is_for_phases(const ScanPoint& place) const {
    const std::map<int, double>& counted = standing_.fronts[0].spreads;
    return place.pace.keeps_phases || (is_first_order() && !counted.empty() &&
                                       place.size > kLargestLeap * counted.rbegin()->first);
  }
  [[nodiscard]] bool belongs(const ScanPoint& place, const Front& front) const {
    const auto distance = [&](const Front& one) { return std::abs(one.beta - place.beta); };
    return !is_for_phases(place) && std::ranges::none_of(standing_.fronts, [&](const Front& other) {
      return distance(other) < distance(front);
    });
  }

  /// By the power of L between its two nearest sizes. Barriers make a plain chain slow down faster.
  [[nodiscard]] Forecast foresee(const std::string& update, int size, const Front& front) const {
    std::map<int, const Pace*> known;
    for (const ScanPoint& place : standing_.places) {
      if (place.update != update || !belongs(place, front) || place.size > size ||
          place.pace.samples == 0)
        continue;
      const Pace*& best = known[place.size];
      if (best == nullptr || place.pace.cpu_seconds > best->cpu_seconds) best = &place.pace;
    }
    if (known.empty()) return {update};
    const auto& [last_size, last] = *known.rbegin();
    const bool flat = update == kMulticanonical;
    if (!last->mixes && !flat) return {update};
    double z = flat ? 1 : 2;
    if (known.size() > 1) {
      const auto& [other_size, other] = *std::next(known.rbegin());
      z = std::clamp(std::log(last->tau / other->tau) / std::log(1.0 * last_size / other_size), 0.5,
                     8.0);
    }
    if (!flat && (is_first_order() || standing_.is_steep)) z = std::max(1.2 * z, 2.5);
    const double ratio = 1.0 * size / last_size;
    // An update of a multicanonical chain has more moves the larger the lattice is.
    const double work = std::pow(ratio, flat ? 2 * dim_ : dim_);
    return {update, last->cpu_seconds / last->samples * work * std::pow(ratio, z),
            last->tau * std::pow(ratio, z)};
  }

  [[nodiscard]] Forecast best_update(int size, const Front& front) const {
    const Forecast own = foresee(value_.entry.series.update, size, front);
    const Forecast flat = foresee(kMulticanonical, size, front);
    return flat.seconds < own.seconds ? flat : own;
  }

  [[nodiscard]] std::uint64_t warm_up_of(const Forecast& forecast, const Plan& plan) const {
    if (plan.schema.quenched || plan.needs_ladder || forecast.update == kTempering) return 0;
    const auto updates = static_cast<std::uint64_t>(kWarmUpInTau * forecast.tau);
    if (forecast.update == kMulticanonical)
      return updates > 0 ? std::max<std::uint64_t>(updates, 200) : 0;
    return updates > 2 * plan.warm_up_steps ? updates : 0;
  }

  /// Until a new size counts: its samples, and several times what its replicas take to warm up.
  [[nodiscard]] double cost_of(int size, const Front& front) const {
    const Forecast forecast = best_update(size, front);
    const Plan plan = plan_of(forecast.update, size, front.beta);
    if (plan.schema.quenched) return kSamplesOfDisorder * forecast.seconds * std::sqrt(2);
    const auto warm_up = static_cast<double>(
        std::max(warm_up_of(forecast, plan),
                 forecast.update == kMulticanonical ? 0 : 2 * plan.warm_up_steps));
    const double wasted = 2 * static_cast<double>(plan.replicas) * warm_up / (2 * forecast.tau);
    const double for_exponents =
        has_units(value_.entry.series) ? kSamplesOfAMagnet : kSamplesForExponents;
    return forecast.seconds *
           std::max(standing_.has_exponents ? for_exponents : kSamplesForBeta, 2 * wasted);
  }

  [[nodiscard]] bool is_near(const ScanPoint& place, const Front& front) const {
    const double spread = front.spread(place.size, dim_);
    const double distance = std::abs(place.beta - front.beta);
    return !value_.goal.own_sizes || distance * spread < kNear ||
           (distance * spread < kWithinReach && distance < 2 * front.error);
  }

  /// At a point that the size has, or else at a beta that another has, if those are near enough.
  void give(int size, const Front& front, double seconds) {
    const Forecast forecast = best_update(size, front);
    const auto rank = [&](const ScanPoint& place) {
      const bool fits =
          is_near({place.update, size, place.beta, {}}, front) && belongs(place, front);
      const bool own =
          place.size == size && (place.update == forecast.update || !value_.goal.own_sizes);
      return std::tuple(!fits, !own,
                        own ? -place.pace.cpu_seconds : std::abs(place.beta - front.beta));
    };
    const ScanPoint& best = *std::ranges::min_element(standing_.places, {}, rank);
    const double beta = std::get<0>(rank(best)) ? rounded_beta(front.beta) : best.beta;
    wishes_.push_back({forecast.update, size, beta, seconds,
                       warm_up_of(forecast, plan_of(forecast.update, size, beta))});
  }

  /// Adds those that `seconds` can pay for to `least`, with their costs.
  void add_sizes(const Front& front, double seconds, std::map<int, double>& least) const {
    if (!value_.goal.own_sizes || front.spreads.empty() || !front.unripe.empty()) return;
    int largest = least.rbegin()->first;
    if (!front.spreads.contains(largest)) return;
    for (const int size : sizes_up_to(kLargestLeap * largest, front.beta)) {
      if (size < kSizeStep * largest) continue;
      const double cost = cost_of(size, front);
      const bool beyond_reach = front.error * front.spread(size, dim_) > 1 &&
                                least.rbegin()->first > front.spreads.rbegin()->first;
      if (!(cost < seconds) || beyond_reach) return;
      seconds -= least[size] = cost;
      largest = size;
    }
  }

  void plan_front(const Front& front, double seconds) {
    std::map<int, double> spent;  // Near beta_c.
    std::map<int, double> least;
    for (const ScanPoint& place : standing_.places) {
      if (!belongs(place, front)) continue;
      const bool is_stuck = !place.pace.mixes && !front.spreads.contains(place.size) &&
                            std::isinf(best_update(place.size, front).seconds);
      if (is_stuck && front.spreads.size() > 3) continue;
      least[place.size] = 0;
      if (is_near(place, front)) spent[place.size] += place.pace.cpu_seconds;
    }
    if (least.empty()) return;
    for (auto& [size, own] : least) {
      if (front.unripe.contains(size) || !front.spreads.contains(size))
        own = std::min(std::max(spent[size], seconds / 10), seconds);
    }
    add_sizes(front, kShareOfNewSizes * seconds, least);
    // Each size is filled up to a time that grows as a power of L.
    const double power = standing_.has_exponents ? 1 : 1.5;
    const auto share = [&](int size, double level) {
      return std::max(level * std::pow(size, power) - spent[size], least[size]);
    };
    const double level = level_for(seconds, [&](double tried) {
      double sum = 0;
      for (const auto& [size, own] : least) sum += share(size, tried);
      return sum;
    });
    for (const auto& [size, own] : least) {
      if (const double given = share(size, level); given > 0.1 * spent[size] || own > 0)
        give(size, front, given);
    }
  }

  void try_multicanonical(double seconds) {
    const std::vector<ScanPoint>& places = standing_.places;
    const auto is_slow = [&](const ScanPoint& place) {
      return place.pace.tau > kSlowTau || !place.pace.mixes;
    };
    if (!can_turn_multicanonical(value_.model, value_.entry) ||
        !(is_first_order() || standing_.is_steep) || std::ranges::none_of(places, is_slow) ||
        std::ranges::any_of(places, [](const ScanPoint& place) {
          return place.update == kMulticanonical && place.pace.samples > 0;
        }))
      return;
    const auto place = std::ranges::min_element(places, {}, [&](const ScanPoint& one) {
      return std::pair(std::abs(one.size - (dim_ == 2 ? kSizeOfATry : kSizeOfATry / 2)),
                       std::abs(one.beta - standing_.fronts[0].beta));
    });
    wishes_.push_back({kMulticanonical, place->size, place->beta, seconds / 4});
  }

  // Where the sizes that mix are not far beyond the correlation length, their latent heat is far
  // from its limit. `order` is about a quarter of their size over that length.
  double give_to_pure_phases(double seconds) {
    constexpr double kSecondsPerSpinUpdate = 1e-9;
    const Front& front = standing_.fronts[0];
    if (!is_first_order() || value_.goal.known_exponents || std::isinf(front.error) ||
        value_.entry.series.update != "auto")
      return 0;
    const double own = kShareOfPurePhases * seconds;
    for (const ScanPoint& place : standing_.places) {
      if (!is_for_phases(place)) continue;
      const bool has_failed =
          !place.pace.keeps_phases && place.pace.cpu_seconds > standing_.cpu_seconds / 5;
      if (has_failed) return 0;
      wishes_.push_back({place.update, place.size, place.beta, own});
      return own;
    }
    const std::optional<Fitted>& heat = standing_.result.latent_heat;
    const std::optional<Fitted>& order = standing_.order;
    if (!order || order->value < 4 * order->error ||
        (heat && heat->error < kPreciseHeat * heat->value))
      return 0;
    const double largest = front.spreads.rbegin()->first;
    const double wanted =
        largest * std::max(std::pow(1.6 / order->value, 1.0 / (dim_ - 1)), 1.1 * kLargestLeap);
    const std::vector<int> sizes = sizes_up_to(1.4 * std::min(wanted, 4096.0), front.beta);
    const auto size = std::ranges::lower_bound(sizes, wanted);
    if (size == sizes.end()) return 0;
    const Plan plan = plan_of("auto", *size, front.beta);
    const double volume = System(value_.entry.series, plan.schema).volume(*size);
    const double cost = 3 * kSecondsPerSpinUpdate * volume *
                        static_cast<double>(plan.replicas * plan.warm_up_steps);
    if (cost > own || front.error * std::sqrt(volume) > 0.1 * front.beta) return 0;
    wishes_.push_back({"auto", *size, rounded_beta(front.beta), own});
    return own;
  }

  const ScanValue& value_;
  const Standing& standing_ = value_.standing;
  const int dim_ = growing_axes(value_.entry.series);
  std::vector<Wish> wishes_;
};

}  // namespace

std::vector<Wish> plan_value(const ScanValue& value, double seconds) {
  return ValuePlanner(value).plan(seconds);
}

}  // namespace fixscale
