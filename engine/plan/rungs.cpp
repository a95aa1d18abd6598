#include "plan/rungs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "fixscale/errors.hpp"

// Two rungs are the distance d = sqrt((beta' - beta) (<E> - <E'>)) apart. If the energies are
// Gaussian, they accept the share erfc(d / 2) of their exchanges. Unlike the specific heat, d also
// sees a latent heat between the rungs.

namespace fixscale {
namespace {

constexpr double kGoodDistance = 1.4;     // It accepts 32%.
constexpr double kLongestDistance = 1.7;  // 23%

/// The given beta, and a hotter end where they need one.
std::vector<Rung> first_rungs(const Point& point, const Plan& plan, std::vector<double> betas) {
  if (plan.hottest_beta && *plan.hottest_beta > 0 && *plan.hottest_beta < 0.98 * betas[0]) {
    betas.insert(betas.begin(), *plan.hottest_beta);
  } else if (betas.size() == 1) {
    // Beyond the range in which a transition at this size is rounded.
    const double share =
        std::min(3 * std::pow(System(point.series, plan.schema).cells(point.size), -0.5), 0.4);
    betas.insert(betas.begin(), betas[0] * (1 - share));
  }
  // Such a ladder may span decades, of which only few have much heat capacity.
  for (std::size_t i = 1; plan.needs_ladder && i < betas.size(); ++i) {
    if (betas[i] > 3 * betas[i - 1])
      betas.insert(betas.begin() + static_cast<std::ptrdiff_t>(i), 2 * betas[i - 1]);
  }
  std::vector<Rung> rungs(betas.size());
  std::ranges::transform(betas, rungs.begin(), [](double beta) { return Rung{beta}; });
  return rungs;
}

std::vector<Rung> filled_in(const std::vector<Rung>& rungs) {
  std::vector<Rung> more{rungs[0]};
  for (std::size_t i = 1; i < rungs.size(); ++i) {
    const double gap = rungs[i].beta - rungs[i - 1].beta;
    const double distance = std::sqrt(gap * std::max(rungs[i - 1].energy - rungs[i].energy, 0.0));
    const double parts =
        distance <= kLongestDistance
            ? 1
            : std::clamp(std::round(distance / kGoodDistance), 2.0, 1.0 * kMaxRungs);
    for (int part = 1; part < parts; ++part)
      more.push_back({rungs[i - 1].beta + gap * part / parts});
    more.push_back(rungs[i]);
  }
  return more;
}

}  // namespace

std::vector<double> find_rungs(const Point& point, const Plan& plan, const LadderEntry& ladder,
                               const std::function<bool(std::vector<Rung>&)>& measure) {
  std::vector<Rung> rungs = first_rungs(point, plan, ladder.given);
  for (std::size_t known = 0; known < rungs.size();) {
    if (rungs.size() > kMaxRungs) {
      throw InputError(fmt::format(
          "--beta: at L = {}, a ladder from {:.6g} to {:.6g} needs more than {} rungs; give a "
          "narrower range",
          point.size, rungs.front().beta, rungs.back().beta, kMaxRungs));
    }
    if (!measure(rungs)) return {};
    known = std::exchange(rungs, filled_in(rungs)).size();
  }
  std::vector<double> betas(rungs.size());
  std::ranges::transform(rungs, betas.begin(), &Rung::beta);
  return betas;
}

}  // namespace fixscale
