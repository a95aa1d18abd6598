#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>

#include "evaluate/exponents/energy_check.hpp"
#include "evaluate/exponents/fit_point.hpp"
#include "evaluate/exponents/series_reader.hpp"
#include "evaluate/imported.hpp"
#include "evaluate/in_order.hpp"
#include "fit/curves/critical_window.hpp"
#include "reweight/scaling_point.hpp"

namespace fixscale {

namespace {

struct ReadMeans {
  std::size_t index;
  MeanPoint means;
  EnergyCheck::Reading energy;
  bool lost_chains;
  Warnings warnings;
};

class MeansReader {
 public:
  MeansReader(const SeriesPoints& series, const PointLoader& load, const Query& query,
              const FitOptions& options)
      : series_(series),
        load_(load),
        query_(query),
        critical_{blank_series(series, query, options), {}, false, {}},
        measured_(count_correlated()) {}

  CriticalSeries read(const FitOptions& options) {
    const std::vector<std::size_t> wanted =
        points_to_fit(series_, query_, options, critical_.warnings);
    EnergyCheck check(series_);
    in_order(
        wanted.size(), query_, [&](std::size_t k) { return read_point(wanted[k]); },
        [&](ReadMeans& point) {
          check.add(point.index, point.energy);
          critical_.lost_chains = critical_.lost_chains || point.lost_chains;
          sizes_[point.means.size].push_back(std::move(point));
        });
    if (const std::optional<Warning> fault = check.fault() ? check.fault() : what_is_missing()) {
      critical_.warnings.push_back(*fault);
    } else if (is_at_one_beta()) {
      take_as_critical();
    } else if (!cancelled(query_)) {
      find_window(options);
    }
    critical_.refused = critical_.data.sizes.empty();
    for (const auto& [size, points] : sizes_) add_warnings(size, points);
    for (Warning& warning : critical_.warnings) warning.series = critical_.data.name;
    return critical_;
  }

 private:
  [[nodiscard]] bool is_summary() const { return series_.schema.rows == Rows::summary; }

  [[nodiscard]] bool is_at_one_beta() const {
    const std::vector<SeriesPoints::Place>& places = series_.places;
    return is_summary() && std::ranges::count(places, places[0].beta, &SeriesPoints::Place::beta) ==
                               std::ssize(places);
  }

  // At one beta, eta rests on chi alone and nu on the slopes alone.
  [[nodiscard]] std::size_t count_correlated() const {
    const bool held = is_at_one_beta();
    const auto counts = [&](const ScalingQuantity& quantity) {
      const bool slope = quantity.kind == ScalingQuantity::Kind::slope;
      return held ? slope && std::ranges::count(series_.schema.quantities, quantity.name,
                                                &Quantity::name) > 0
                  : !slope;
    };
    return static_cast<std::size_t>(
        std::max(std::ranges::count_if(critical_.data.quantities, counts), 1L));
  }

  // A summary does not tell how its p quantities are correlated. But no covariance matrix exceeds
  // p times its own diagonal.
  [[nodiscard]] double caution() const { return is_summary() ? static_cast<double>(measured_) : 1; }

  [[nodiscard]] ReadMeans read_point(std::size_t index) const {
    const FitPoint point = load_for_fit(series_, load_, query_, index);
    const auto has = [&](const std::string& name) {
      return std::ranges::count(point.quantities, name) > 0;
    };
    const std::size_t blocks = point.analysis.outline().blocks;
    const Eigen::Index count = std::ssize(critical_.data.quantities);
    ReadMeans read{
        index,
        {series_.places[index].size, series_.places[index].beta, Eigen::VectorXd::Zero(count),
         Eigen::MatrixXd::Zero(count, count), point.shares_run},
        has("energy") ? EnergyCheck::read(point.analysis) : EnergyCheck::Reading{},
        point.effort.lost_chains,
        point.warnings};
    if (!is_summary() && !are_enough_blocks(static_cast<double>(blocks), measured_)) {
      read.warnings.push_back(too_few_blocks(series_.point(index)));
      return read;
    }
    Eigen::MatrixXd deviations = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(blocks), count);
    for (Eigen::Index i = 0; i < count; ++i) {
      const ScalingQuantity& quantity = critical_.data.quantities[static_cast<std::size_t>(i)];
      const bool slope = quantity.kind == ScalingQuantity::Kind::slope;
      if (!has(quantity.name) || (slope && !is_at_one_beta())) continue;
      const Estimate estimate = point.analysis.mean_of(quantity.name);
      const bool coupling = quantity.kind == ScalingQuantity::Kind::coupling;
      if (!estimate.error ||
          (!coupling && *estimate.error > kLargestErrorForLog * (slope ? std::abs(*estimate.value)
                                                                       : *estimate.value))) {
        read.warnings.push_back(
            {"unmeasured", quantity.name + " is left out, since its error is missing or too large",
             "", read.means.size, read.means.beta, series_.series.control});
        continue;
      }
      read.means.value(i) = coupling ? *estimate.value : std::log(std::abs(*estimate.value));
      deviations.col(i) =
          Eigen::Map<const Eigen::VectorXd>(estimate.deviations.data(), deviations.rows()) /
          (coupling ? 1 : *estimate.value);
    }
    read.means.covariance = deviations.transpose() * deviations *
                            (is_summary() ? caution()
                                          : wishart_factor(static_cast<double>(blocks),
                                                           static_cast<double>(measured_)));
    return read;
  }

  // The slope of an energy grows as L^(alpha/nu), which is at most L^0.4 in the usual classes.
  [[nodiscard]] bool gets_steeper(Eigen::Index entry) const {
    std::map<int, double> steepest;
    for (const auto& [size, points] : sizes_) {
      for (std::size_t k = 1; k < points.size(); ++k) {
        const MeanPoint& low = points[k - 1].means;
        const MeanPoint& high = points[k].means;
        const double noise =
            2 * std::sqrt(low.covariance(entry, entry) * high.covariance(entry, entry));
        const double rise = std::abs(high.value(entry) - low.value(entry)) - 2 * std::sqrt(noise);
        if (noise > 0 && rise > 0)
          steepest[size] = std::max(steepest[size], rise / (high.beta - low.beta));
      }
    }
    return steepest.size() < 2 ||
           steepest.rbegin()->second >
               steepest.begin()->second *
                   std::sqrt(1.0 * steepest.rbegin()->first / steepest.begin()->first);
  }

  [[nodiscard]] std::optional<Warning> what_is_missing() const {
    const std::vector<ScalingQuantity>& quantities = critical_.data.quantities;
    if (quantities.empty()) return no_coupling();
    for (Eigen::Index i = 0; i < std::ssize(quantities); ++i) {
      const ScalingQuantity& quantity = critical_.data.quantity(i);
      if (is_summary() && (quantity.name == "U" || quantity.name == "u") && !gets_steeper(i)) {
        return Warning{"misread", fmt::format("{0} does not get steeper with L as a coupling does, "
                                              "and may be an energy, so nothing is fitted; "
                                              "ingest again with --replace and --ignore {0}, or "
                                              "with --coupling B={0} if it is a coupling",
                                              quantity.name)};
      }
    }
    if (is_at_one_beta() ||
        std::ranges::any_of(sizes_, [](const auto& size) { return size.second.size() > 1; }))
      return std::nullopt;
    return Warning{
        "unmeasured",
        "the energy of single measurements is missing, so the slopes in beta must come from "
        "several beta for each size, and there is only one; more sizes would not help"};
  }

  void find_window(const FitOptions& options) {
    std::vector<MeanPoint> points;
    for (const auto& [size, own] : sizes_) {
      for (const ReadMeans& point : own) points.push_back(point.means);
    }
    CriticalWindow found = find_critical_window(critical_.data, std::move(points), options,
                                                {caution(), series_.schema.errors_from_scatter});
    critical_.data = std::move(found.series);
    window_ = found.window;
    std::ranges::move(found.warnings, std::back_inserter(critical_.warnings));
    if (std::ranges::any_of(sizes_,
                            [](const auto& size) { return size.second[0].means.shares_run; }))
      critical_.warnings.push_back(one_run_for_each_size());
    tell_caution();
  }

  // Its derivatives in beta only set the units of the corrections, and need not be known well.
  void take_as_critical() {
    ScalingSeries& series = critical_.data;
    series.is_held = true;
    for (const auto& [size, own] : sizes_) {
      const MeanPoint& point = own[0].means;
      if (point.covariance.isZero(0)) continue;
      const Eigen::VectorXd zero = Eigen::VectorXd::Zero(point.value.size());
      SizeData data{size, 0, 1.0 * size, point.value, zero, zero, point.covariance};
      const Eigen::Index slope = series.entry_of(ScalingQuantity::Kind::slope);
      if (data.has(slope)) data.spread = 5 * std::exp(data.value(slope)) / std::abs(data.value(0));
      for (Eigen::Index i = 0; i < zero.size(); ++i) {
        if (series.quantity(i).kind == ScalingQuantity::Kind::susceptibility)
          data.first(i) = data.spread;
        if (series.quantity(i).kind == ScalingQuantity::Kind::slope && data.has(i))
          data.first(series.quantity(i).parent) = std::exp(data.value(i));
      }
      series.sizes.push_back(std::move(data));
    }
    critical_.warnings.push_back({"means",
                                  "the table has one value of beta, which is taken as critical; "
                                  "the errors leave out its distance from beta_c"});
    tell_caution();
  }

  void tell_caution() {
    if (series_.schema.errors_from_scatter) critical_.warnings.push_back({"means", kFromScatter});
    if (caution() == 1 || critical_.data.sizes.empty()) return;
    critical_.warnings.push_back(
        {"means",
         fmt::format("a summary does not tell how its {} quantities are correlated, so their "
                     "errors are enlarged {:.1f} times, which covers any correlation",
                     measured_, std::sqrt(caution()))});
  }

  // In a sweep most points are far from beta_c. They play no part, and nor do their warnings.
  void add_warnings(int size, const std::vector<ReadMeans>& points) {
    Warnings warnings;
    for (const ReadMeans& point : points) {
      if (critical_.refused || critical_.data.is_held || point.lost_chains ||
          window_.holds(point.means))
        std::ranges::copy(point.warnings,
                          std::back_inserter(point.lost_chains ? critical_.warnings : warnings));
    }
    add_warnings_of_size(std::move(warnings), size, critical_.warnings);
    if (window_.width == 0 || std::ranges::count(critical_.data.sizes, size, &SizeData::size) > 0)
      return;
    critical_.warnings.push_back(
        {"size-left-out",
         fmt::format("L = {} left out, since it needs two points between beta = {:.5g} and {:.5g}",
                     size, window_.beta - window_.at(size), window_.beta + window_.at(size))});
  }

  const SeriesPoints& series_;
  const PointLoader& load_;
  const Query& query_;
  CriticalSeries critical_;
  std::size_t measured_;  ///< The quantities whose correlation matters.
  std::map<int, std::vector<ReadMeans>> sizes_;
  Window window_;
};

}  // namespace

CriticalSeries read_critical_means(const SeriesPoints& series, const PointLoader& load,
                                   const Query& query, const FitOptions& options) {
  return MeansReader(series, load, query, options).read(options);
}

}  // namespace fixscale
