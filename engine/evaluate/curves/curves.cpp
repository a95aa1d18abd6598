#include "evaluate/curves/curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "evaluate/curves/blend.hpp"
#include "evaluate/exponents/systems.hpp"
#include "evaluate/in_order.hpp"
#include "reweight/expansion.hpp"

namespace fixscale {
namespace {

constexpr std::array kPeaked{"specific_heat", "chi_connected"};

/// The places of a system that have one size.
struct SizeOfSystem {
  const SystemPoints& system;
  std::size_t first;
  std::size_t count;

  [[nodiscard]] int size() const { return system.points.places[first].size; }
  [[nodiscard]] double beta(std::size_t k) const { return system.points.places[first + k].beta; }
  [[nodiscard]] FitPoint load(std::size_t k, const StudyIndex& study, const Query& query) const {
    return load_for_fit(
        system.points, [&](std::size_t i) { return system.load(from_files(study), i); }, query,
        first + k);
  }
};

template <class Use>
void for_each_size(const StudyIndex& study, const Query& query, const Use& use) {
  check_query(study, query);
  for (const SystemPoints& system : join_updates(study.series(), query)) {
    const std::vector<SeriesPoints::Place>& places = system.points.places;
    for (std::size_t first = 0; first < places.size() && !cancelled(query);) {
      const auto count =
          std::ranges::equal_range(places, places[first].size, {}, &SeriesPoints::Place::size)
              .size();
      use(SizeOfSystem{system, std::exchange(first, first + count), count});
    }
  }
}

/// One beta of a curve.
struct CurveEntry {
  std::map<std::string, Blend> blends;
  Effort effort;
  Warnings warnings;

  void add(const FitPoint& point, double shift, const Named<Estimate>& estimates) {
    for (const auto& [name, estimate] : estimates)
      blends[name].add(Ingredient(point), shift, estimate);
    std::ranges::copy(point.warnings, std::back_inserter(warnings));
    effort.lost_chains = effort.lost_chains || point.effort.lost_chains;
    if (estimates.empty()) return;
    effort.chains += point.effort.chains;
    effort.replicas += point.effort.replicas;
    effort.measurements += point.effort.measurements;
    effort.spin_updates += point.effort.spin_updates;
    effort.cpu_seconds += point.effort.cpu_seconds;
  }

  [[nodiscard]] PointResults results(const Point& place, const Schema& schema,
                                     const Request& request) const {
    PointResults point{place, effort, {}};
    point.effort.method = "reweighted";
    Results& own = point.results;
    own.measurements = effort.measurements;
    own.rows = schema.rows;
    const auto list = [&](const std::string& name) {
      own.standard.emplace_back(name, blends.contains(name) ? blends.at(name).mean() : Estimate{});
    };
    for (const Quantity& quantity : schema.quantities) {
      if (quantity.role != Role::control) list(quantity.name);
    }
    for (const auto& [name, formula] : request.definitions) list(name);
    own.warn(warnings);
    if (std::ranges::any_of(own.standard, [](const auto& result) { return !result.second.value; }))
      own.warn({{"out-of-reach",
                 "some results are out of reach of the simulated beta, and have no value; simulate "
                 "there",
                 format_series(place.series), place.size}});
    return point;
  }
};

/// The peak that one point sees.
struct Sighting {
  Ingredient point;
  double beta;
  Peak peak;
  Warnings warnings;
};

/// Of the points that see the highest one.
Peak blend_of(const std::vector<Sighting>& sightings, Warnings& warnings) {
  if (sightings.empty()) return {};
  const Sighting& highest = *std::ranges::max_element(
      sightings, {}, [](const Sighting& one) { return one.peak.height.value; });
  Blend height;
  Blend beta;
  for (const auto& [point, own_beta, peak, of_point] : sightings) {
    const double place = peak.beta.value.value_or(0);
    if (std::abs(place - highest.peak.beta.value.value_or(0)) * highest.point.spread > 1) continue;
    height.add(point, place - own_beta, peak.height);
    beta.add(point, place - own_beta, peak.beta);
    for (const Warning& warning : of_point) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
  }
  return {height.mean(), beta.mean()};
}

}  // namespace

Warnings query_curves(const StudyIndex& study, const Query& query, const ResultSink& sink) {
  for_each_size(study, query, [&](const SizeOfSystem& points) {
    std::vector<CurveEntry> entries(query.curve.size());
    const auto reweight = [&](std::size_t k) {
      std::tuple made{k, points.load(k, study, query), std::map<std::size_t, Named<Estimate>>()};
      auto& [index, point, reached] = made;
      for (std::size_t e = 0; e < entries.size(); ++e) {
        const double distance = std::abs(query.curve[e] - points.beta(k));
        const double spread = point.analysis.spread();
        if (spread > 0 ? distance * spread <= kMaxDistance
                       : distance <= 1e-12 * points.beta(k) || point.effort.lost_chains)
          reached[e] = point.analysis.standard_at(query.curve[e]);
      }
      return made;
    };
    in_order(points.count, query, reweight, [&](const auto& made) {
      const auto& [k, point, reached] = made;
      for (const auto& [e, estimates] : reached)
        entries[e].add(point, query.curve[e] - points.beta(k), estimates);
    });
    const SeriesPoints& series = points.system.points;
    for (std::size_t e = 0; e < entries.size() && !cancelled(query); ++e)
      sink(entries[e].results({series.series, points.size(), query.curve[e]}, series.schema,
                              query.request));
  });
  return study.warnings();
}

StudyPeaks find_peaks(const StudyIndex& study, const Query& query) {
  StudyPeaks found{{}, study.warnings()};
  for_each_size(study, query, [&](const SizeOfSystem& points) {
    const SeriesPoints& series = points.system.points;
    std::array<std::vector<Sighting>, kPeaked.size()> sightings;
    const auto look = [&](std::size_t k) {
      const FitPoint point = points.load(k, study, query);
      std::array<std::optional<Sighting>, kPeaked.size()> own;
      for (std::size_t q = 0; q < own.size(); ++q) {
        if (std::optional<Peak> peak = point.analysis.peak_of(kPeaked[q]))
          own[q] = {Ingredient(point), points.beta(k), std::move(*peak), point.warnings};
      }
      return std::pair(point.effort.lost_chains ? point.warnings : Warnings(), own);
    };
    in_order(points.count, query, look, [&](const auto& made) {
      const auto& [losses, own] = made;
      std::ranges::copy(losses, std::back_inserter(found.warnings));
      for (std::size_t q = 0; q < own.size(); ++q) {
        if (own[q]) sightings[q].push_back(*own[q]);
      }
    });
    SizePeaks& size = found.sizes.emplace_back(SizePeaks{series.series, points.size(), {}});
    for (std::size_t q = 0; q < kPeaked.size(); ++q) {
      if (std::ranges::count(series.schema.quantities, kPeaked[q], &Quantity::name) == 0) continue;
      size.peaks.emplace_back(kPeaked[q], blend_of(sightings[q], found.warnings));
      if (!sightings[q].empty()) continue;
      found.warnings.push_back(
          {"out-of-reach",
           fmt::format("no point reaches a peak of {}; simulate nearer to it", kPeaked[q]),
           format_series(series.series), points.size()});
    }
  });
  return found;
}

}  // namespace fixscale
