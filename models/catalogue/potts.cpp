#include <cmath>

#include "catalogue/catalogue.hpp"

namespace fixscale {

DescribedModel potts_model() {
  ModelInfo info{.name = "potts",
                 .summary = "q states with the weight exp(beta sum delta(s, s'))",
                 .updates = {"auto", "metropolis", kTempering, kMulticanonical},
                 .parameters = {{"q", "the number of states", 2, kMostColours, true}}};
  for (std::size_t states = 2; states <= kMostColours; ++states) {
    const auto q = static_cast<double>(states);
    info.critical_points.push_back(
        {2, {{"q", q}}, std::round(1e10 * std::log(1 + std::sqrt(q))) / 1e10, "exact"});
  }
  info.critical_points.push_back({3, {{"q", 3}}, 0.550565, "hep-lat/9612008"});
  return {info, [](const auto& values) {
            return Physics{SpinKind::colours(static_cast<std::size_t>(values.at("q")))};
          }};
}

}  // namespace fixscale
