#include "plan/precision.hpp"

#include <fmt/format.h>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace fixscale {
namespace {

// Early errors are too rough to plan far ahead by.
constexpr double kLargestGrowth = 8;
constexpr double kSmallestGrowth = 1.1;
constexpr double kMargin = 1.08;
constexpr double kPatience = 1e6;  // Measurements before a quantity without an error is given up.
constexpr double kMostMeasurements = 1e18;

/// At fixed coupling if there is such a result, else the standard one.
std::optional<double> relative_error(const Results& results, const std::string& name) {
  const FixedEstimate* const fixed = find_named(results.fixed, name);
  const Estimate* const estimate = fixed != nullptr && fixed->estimate.error
                                       ? &fixed->estimate
                                       : find_named(results.standard, name);
  if (estimate == nullptr || !estimate->value || !estimate->error) return std::nullopt;
  return *estimate->error / std::abs(*estimate->value);
}

/// How many times the present data the goal takes; at most 1 if it is met.
double shortfall(const Goal& goal, const PointResults& point, Observer& observer) {
  const Results& results = point.results;
  double factor = 0;
  for (const auto& [name, wanted] : goal.precision) {
    if (const std::optional<double> error = relative_error(results, name)) {
      factor = std::max(factor, std::pow(*error / wanted, 2));
    } else if (static_cast<double>(results.measurements) < kPatience) {
      factor = std::max(factor, kLargestGrowth);
    } else {
      observer.notice(fmt::format("{}: {} has no error, so its precision is ignored",
                                  format_place(point.point), name));
    }
  }
  // An error from blocks that are too short may only look small.
  return results.short_blocks ? std::max(factor, 2.0) : factor;
}

}  // namespace

std::optional<Agenda> review_precision(Agenda agenda, const StudyIndex& study,
                                       const StudyLoader& load,
                                       const std::function<bool()>& cancelled, Observer& observer) {
  std::map<std::string, std::uint32_t> reviewed;
  for (const std::uint32_t p : agenda.points) {
    if (!agenda.goal(p).precision.empty()) {
      reviewed[point_name(agenda.point(p))] = p;
    }
  }

  Query query;
  query.wanted = [&](const Point& point) { return reviewed.contains(point_name(point)); };
  query.cancelled = cancelled;
  std::vector<std::pair<std::uint32_t, double>> shortfalls;
  query_study(study, load, query, [&](const PointResults& results) {
    const std::uint32_t p = reviewed.at(point_name(results.point));
    shortfalls.emplace_back(p, shortfall(agenda.goal(p), results, observer));
  });
  if (shortfalls.size() < reviewed.size()) return std::nullopt;

  for (const auto& [p, factor] : shortfalls) {
    PointEntry& entry = agenda.manifest.points[p];
    const auto times_the_data = [&, point = p](double times) {
      const auto done = static_cast<double>(agenda.tallies[point].measurements);
      return static_cast<std::uint64_t>(std::min(std::ceil(times * done), kMostMeasurements));
    };
    entry.precise = factor <= 1;
    if (entry.precise) {
      entry.forecast = entry.quota;
    } else {
      entry.quota = times_the_data(std::clamp(kMargin * factor, kSmallestGrowth, kLargestGrowth));
      entry.forecast = std::max(times_the_data(kMargin * factor), entry.quota);
    }
  }
  return agenda;
}

}  // namespace fixscale
