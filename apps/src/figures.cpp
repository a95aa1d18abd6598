#include "figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fixscale {
namespace {

using enum Trace::Style;

double first_fixed_error(const Results& results) {
  return results.fixed.empty() ? HUGE_VAL
                               : results.fixed[0].second.estimate.error.value_or(HUGE_VAL);
}

Trace& trace_named(Plot& plot, const std::string& label, Trace::Style style) {
  const auto found = std::ranges::find(plot.traces, label, &Trace::label);
  if (found != plot.traces.end()) return *found;
  return plot.traces.emplace_back(Trace{label, style, plot.traces.size(), {}});
}

std::string size_label(int size) { return fmt::format("L = {}", size); }

/// Small lattices reach much further in beta than large ones, and would hide the crossing.
std::pair<double, double> window_of(const CurveSet::Family& family) {
  const Curve& largest = family.rbegin()->second;
  if (largest.size() < 2) return {0, HUGE_VAL};
  const double width = largest.back().beta - largest.front().beta;
  return {largest.front().beta - width, largest.back().beta + width};
}

}  // namespace

void SeriesDigest::add(const PointResults& point) {
  curves.add(point.point.size, point.point.beta, point.results.curves);
  const auto known = best.find(point.point.size);
  if (known == best.end() ||
      first_fixed_error(point.results) < first_fixed_error(known->second.results)) {
    best[point.point.size] = point;
  }
}

Plot gain_plot(const SeriesDigest& digest) {
  Plot gains{"Gain in CPU time at fixed coupling", {"L", true}, {"gain", true}, {}};
  for (const auto& [size, point] : digest.best) {
    // Each of the two variances rests on this many blocks.
    const double noise = 2 / std::sqrt(static_cast<double>(point.results.blocks));
    for (const auto& [name, fixed] : point.results.fixed) {
      if (fixed.gain)
        trace_named(gains, name, joined)
            .data.push_back({1.0 * size, *fixed.gain, noise * *fixed.gain});
    }
  }
  return gains;
}

std::vector<Plot> crossing_plots(const SeriesDigest& digest, const Exponents& exponents) {
  std::vector<Plot> plots;
  for (const auto& [name, family] : digest.curves.families()) {
    if (family.empty()) continue;
    const auto [low, high] = window_of(family);
    Plot crossing{name + " with its error band", {"β"}, {name}, {}};
    Plot collapse{"Data collapse of " + name, {"(β − βc) L^(1/ν)"}, {name}, {}};
    for (const auto& [size, curve] : family) {
      std::vector<Datum>& data = trace_named(crossing, size_label(size), band).data;
      std::vector<Datum>& scaled = trace_named(collapse, size_label(size), band).data;
      if (const auto edge = interpolate(curve, low))
        data.push_back({low, edge->value, edge->error});
      for (const Node& node : curve) {
        if (node.beta > low && node.beta < high)
          data.push_back({node.beta, node.value, node.error});
        if (!exponents.nu.result || !exponents.beta_c.result) continue;
        scaled.push_back({(node.beta - exponents.beta_c.result->value) *
                              std::pow(size, 1 / exponents.nu.result->value),
                          node.value, node.error});
      }
      if (const auto edge = interpolate(curve, high))
        data.push_back({high, edge->value, edge->error});
    }
    plots.push_back(std::move(crossing));
    plots.push_back(std::move(collapse));
  }
  return plots;
}

std::vector<Plot> scan_plots(const Scan& scan, bool of_beta_f) {
  const std::string name = of_beta_f ? "βf of " + scan.observable : scan.observable;
  Plot data{name + " at fixed coupling",
            {"L", true},
            {of_beta_f ? "βf" : "|" + name + "|", !of_beta_f},
            {{"fit", line, 1, {}}, {"data", points, 0, {}}, {"left out", points, 7, {}}}};
  Plot residuals{"Residuals of " + name,
                 {"L", true},
                 {"(data − fit) / error"},
                 {{"", line, 1, {}}, {"", points, 0, {}}}};
  for (const Scan::Size& size : scan.sizes) {
    const double x = size.size;
    const bool used = size.size >= scan.trials[scan.chosen].min_size;
    data.traces[used ? 1 : 2].data.push_back({x, std::abs(size.value), size.error});
    if (!used) continue;
    data.traces[0].data.push_back({x, std::abs(size.fitted)});
    residuals.traces[0].data.push_back({x, 0});
    residuals.traces[1].data.push_back({x, (size.value - size.fitted) / size.error, 1});
  }
  return {data, residuals};
}

Plot binning_plot(const SeriesDigest& digest) {
  Plot plot{"Error against block size, slowest primary",
            {"measurements per block", true},
            {"error / error of single measurements"},
            {}};
  for (const auto& [size, point] : digest.best) {
    for (const BinningLevel& level : point.results.binning) {
      trace_named(plot, size_label(size), joined)
          .data.push_back(
              {level.length, level.error_ratio, level.error_ratio / std::sqrt(2 * level.bins)});
    }
  }
  return plot;
}

}  // namespace fixscale
