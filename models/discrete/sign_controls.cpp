#include "discrete/sign_controls.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace fixscale {

// A point with few blocks uses only the first controls, so the most valuable come first.
void add_sign_controls(Schema& schema) {
  Channel& channel = schema.channels.emplace_back(Channel{"signs", {}, "", ""});
  const auto add = [&](const std::string& primary, const std::string& centring = "") {
    channel.primaries.push_back("signs_" + primary);
    schema.quantities.push_back(
        {"control_signs_" + primary, channel.primaries.back() + centring, Role::control});
  };
  for (const char* moment : {"m2", "f", "m4", "m6", "m2f", "f2", "e"}) add(moment);
  for (const char* moment : {"m2", "f", "m4"})
    add(fmt::format("{}e", moment),
        fmt::format(" + central(e)*signs_{0} - central({0})*signs_e", moment));
}

void write_sign_controls(const SpinSums& sums, double links, const LargeClusters::Found& found,
                         double bond_chance, int dim, TableWriter& out) {
  std::array<Waves, LargeClusters::kMostClusters + 1> parts{sums.waves};
  std::ranges::copy(found.clusters, parts.begin() + 1);
  for (const Waves& cluster : found.clusters)
    std::ranges::transform(parts[0], cluster, parts[0].begin(), std::minus<>());
  const auto [m2, m4, m6, f, f2, m2f] = average_over_signs({&sums.waves, 1}, dim);
  const auto [mean_m2, mean_m4, mean_m6, mean_f, mean_f2, mean_m2f] =
      average_over_signs(std::span(parts).first(found.clusters.size() + 1), dim);
  const double y = -sums.energy;
  const double x = 2 * found.bonds / bond_chance - links;
  out.put({m2 - mean_m2, f - mean_f, m4 - mean_m4, m6 - mean_m6, m2f - mean_m2f, f2 - mean_f2,
           y - x, m2 * y - mean_m2 * x, f * y - mean_f * x, m4 * y - mean_m4 * x});
}

}  // namespace fixscale
