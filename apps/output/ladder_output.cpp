#include "output/ladder_output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

namespace fixscale {
namespace {

/// That of the primary for which it is most significant.
std::string format_drift(const Named<RelativeDrift>& drifts) {
  if (drifts.empty()) return "-";
  const auto& [name, drift] = *std::ranges::max_element(drifts, {}, [](const auto& entry) {
    return std::abs(entry.second.value) / entry.second.error;
  });
  return fmt::format("{} {}%", name,
                     format_estimate({100 * drift.value, 100 * drift.error, {}, {}}));
}

}  // namespace

std::vector<Row> ladder_rows(const Status& status, std::size_t series) {
  std::vector<Row> rows{{"L", "ladder", "accepted", "trips", "fewest", "warm-up", "largest drift"}};
  for (const LadderStatus& ladder : status.ladders) {
    if (ladder.series != series) continue;
    const auto [least, most] = std::ranges::minmax(ladder.acceptance);
    const bool walked = ladder.walks > 0;
    rows.push_back(
        {std::to_string(ladder.size),
         fmt::format("{:.4g}:{:.4g}:{}", ladder.rungs.front(), ladder.rungs.back(),
                     ladder.rungs.size()),
         fmt::format("{:.0f}-{:.0f}%", 100 * least, 100 * most),
         walked ? fmt::format("{:.3g}", ladder.round_trips) : "-",
         walked ? fmt::format("{:.3g}", ladder.fewest_round_trips) : "-",
         walked ? fmt::format("{:.1f}-{:.0f}x", ladder.stretch, ladder.longest_stretch) : "-",
         format_drift(ladder.drift)});
  }
  return rows.size() > 1 ? rows : std::vector<Row>();
}

}  // namespace fixscale
