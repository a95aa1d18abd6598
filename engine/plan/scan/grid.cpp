#include "plan/scan/grid.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "store/shard.hpp"

namespace fixscale {
namespace {

struct Neighbour {
  Eigen::VectorXd offset;  ///< Of its parameters.
  double temperature = 0;
};

/// Empty unless only the values of the parameters differ.
std::optional<Eigen::VectorXd> offset_of(const Series& other, const Series& series) {
  const auto rest = [](const Series& one) {
    return std::tie(one.model, one.dim, one.lattice, one.shape, one.boundary);
  };
  const Named<double> own = parameters_of(series);
  const Named<double> theirs = parameters_of(other);
  const auto name = &Named<double>::value_type::first;
  if (rest(other) != rest(series) || !std::ranges::equal(own, theirs, {}, name, name))
    return std::nullopt;
  Eigen::VectorXd offset(own.size());
  std::ranges::transform(theirs, own, offset.begin(),
                         [](const auto& a, const auto& b) { return a.second - b.second; });
  return offset;
}

std::vector<Neighbour> neighbours_of(const Manifest& manifest, const Series& series) {
  // The latest point of a series is the best informed, but for a clock, whose last are colder.
  std::vector<double> betas(manifest.series.size());
  for (const PointEntry& entry : manifest.points) {
    double& beta = betas[entry.series];
    if (!entry.awaits_beta() && (beta == 0 || std::abs(entry.beta / beta - 1) < 0.1))
      beta = entry.beta;
  }
  std::vector<Neighbour> neighbours;
  for (std::size_t s = 0; s < betas.size(); ++s) {
    if (betas[s] == 0) continue;
    if (std::optional<Eigen::VectorXd> offset = offset_of(manifest.series[s].series, series))
      neighbours.push_back({std::move(*offset), 1 / betas[s]});
  }
  std::ranges::stable_sort(neighbours, {}, [](const Neighbour& one) { return one.offset.norm(); });
  return neighbours;
}

}  // namespace

// The last parameter runs up and down in turn.
void for_each_value(const RunCall& options, const std::function<void(const RunCall&)>& use) {
  RunCall one = options;
  one.scan.clear();
  std::map<std::string, std::vector<double>> lists = options.scan;
  for (auto& [name, values] : lists) sort_unique(values);
  const auto go_through = [&](const auto& self, auto list) -> void {
    if (list == lists.end()) return use(one);
    for (const double value : list->second) {
      one.parameters[list->first] = value;
      self(self, std::next(list));
    }
    std::ranges::reverse(list->second);
  };
  go_through(go_through, lists.begin());
}

RunCall first_value(const RunCall& options) {
  RunCall one = options;
  for (const auto& [name, values] : std::exchange(one.scan, {}))
    one.parameters[name] = std::ranges::min(values);
  return one;
}

// The nearest one, and a straight line through the next if that lies in the same direction.
std::optional<double> beta_of_neighbours(const Manifest& manifest, const Series& series) {
  constexpr double kFurthest = 1.5;
  const std::vector<Neighbour> neighbours = neighbours_of(manifest, series);
  if (neighbours.empty()) return std::nullopt;
  const Neighbour& nearest = neighbours[0];
  for (const Neighbour& next : neighbours) {
    const Eigen::VectorXd step = next.offset - nearest.offset;
    if (step.isZero(0)) continue;
    const double share = -nearest.offset.dot(step) / step.squaredNorm();
    if ((nearest.offset + share * step).norm() > 1e-6 * step.norm()) continue;
    return 1 / std::clamp(std::lerp(nearest.temperature, next.temperature, share),
                          nearest.temperature / kFurthest, nearest.temperature * kFurthest);
  }
  return 1 / nearest.temperature;
}

}  // namespace fixscale
