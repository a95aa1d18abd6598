// What a site adds to the sums of `ColourCounts`, and the patterns that tell. Highway includes this
// file once per instruction set.

#if defined(FIXSCALE_SITE_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIXSCALE_SITE_TERMS_INL
#undef FIXSCALE_SITE_TERMS_INL
#else
#define FIXSCALE_SITE_TERMS_INL
#endif

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>
#include <vector>

#include "observables/colours/colour_counts.hpp"
#include "observables/colours/patterns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fixscale::HWY_NAMESPACE {

/// The shares of `ColourCounts` by state, and the mean of the spin. `Real` is one number or a word.
template <class Real>
struct SiteTerms {
  /// `cost` is beta dE from up to down, and `odds` its exponential.
  HWY_INLINE void of_two_states(const Real& cost, const Real& odds, const Real& one) {
    const Real fall = one / (one + odds);
    const Real rise = fall * odds;
    move(fall, cost, &shares[ColourCounts::kUp][0]);
    move(rise, (one - one) - cost, &shares[ColourCounts::kDown][0]);
    mean = rise - fall;
  }

  /// `pull` is half that cost, and the weights are those of up, down and zero.
  HWY_INLINE void of_three_states(const Real& pull, const std::array<Real, 3>& weights,
                                  const Real& one) {
    const std::array<Real, 3> spin{one, (one - one) - one, one - one};
    const Real share = one / (weights[0] + weights[1] + weights[2]);
    mean = share * (weights[0] - weights[1]);
    for (std::size_t from = 0; from < 3; ++from) {
      for (std::size_t n = 0; n < 2; ++n) {
        const std::size_t to = n < from ? n : n + 1;
        move(weights[to] / (weights[from] + weights[to]), (spin[from] - spin[to]) * pull,
             &shares[from][3 * n]);
      }
      shares[from][ColourCounts::kBathJumps] =
          share * (weights[0] + weights[1]) + spin[from] * (spin[from] - mean - mean);
      shares[from][ColourCounts::kBathEnergy] = (spin[from] - mean) * pull;
    }
  }

  HWY_INLINE static void move(const Real& rate, const Real& cost, Real* out) {
    out[0] = rate;
    out[1] = rate * cost;
    out[2] = rate * cost * cost;
  }

  std::array<std::array<Real, ColourCounts::kShares>, 3> shares;
  Real mean;
};

/// How one kind of site is counted. A site's record has its digits, whether it is a hole, whether
/// the controls are about it, and the planes of the costs; the last three only if needed.
struct KindOfSite {
  /// Beyond that many combinations of levels, it is faster to work out each site's own terms.
  static constexpr std::size_t kMostSurroundings = 32;

  KindOfSite(const ColourCounts& counts, std::size_t kind)
      : costs(counts.colours, kind),
        holes(counts.colours.spin.cost || counts.colours.disorder.occupancy),
        some(counts.colours.spin.states > 2 || counts.colours.disorder.occupancy),
        first_cost(counts.colours.digits + (holes ? 1 : 0) + (some ? 1 : 0)),
        width((first_cost + (counts.depth >= ColourCounts::kMoves ? costs.weights.size() : 0)) *
              kSliceColumns) {
    const Colours& colours = counts.colours;
    const Pattern present = Pattern().with(colours.digits, holes ? 1 : 0, 0);
    const Pattern hole = Pattern().with(colours.digits, 1, 1);
    const Pattern concerned = Pattern().with(first_cost - 1, some ? 1 : 0, 1);
    if (holes) in_layers.push_back(hole);
    for (std::size_t colour = 1; colour < colours.spin.states; ++colour)
      in_layers.push_back(present.with(0, colours.digits, colour));
    for (const std::size_t colour : counts.pair)
      states.push_back(present.with(0, colours.digits, colour));
    if (colours.spin.cost) states.push_back(hole.with(concerned));
    if (counts.depth < ColourCounts::kMoves) return;
    const double in_field = (counts.pair[0] == 0 ? 1 : 0) - (counts.pair[1] == 0 ? 1 : 0);
    for (const auto& [pattern, cost] : surroundings()) {
      add_terms(colours, colours.beta * (cost + in_field * colours.field_gap));
      for (const Pattern& state : states) by_surrounding.push_back(pattern.with(state));
      if (counts.depth < ColourCounts::kMeans || terms.back().mean == 0) continue;
      in_layers.push_back(pattern.with(concerned));
      means.push_back(static_cast<float>(terms.back().mean));
    }
  }

  /// With the cost of their links. Empty if they are too many.
  [[nodiscard]] std::vector<std::pair<Pattern, double>> surroundings() const {
    std::vector<std::pair<Pattern, double>> found(1);
    std::size_t plane = first_cost;
    for (const Shell& shell : costs.shells) {
      if (found.size() * shell.levels > kMostSurroundings) return {};
      const auto digits = static_cast<std::size_t>(std::bit_width(shell.levels - 1));
      for (const auto& [pattern, cost] : std::exchange(found, {})) {
        for (std::size_t level = 0; level < shell.levels; ++level)
          found.emplace_back(pattern.with(plane, digits, level), cost + shell.cost(level));
      }
      plane += digits;
    }
    return found;
  }

  void add_terms(const Colours& colours, double cost) {
    const double weight = std::exp(std::clamp(cost / 2, -300.0, 300.0));
    if (colours.spin.cost) {
      terms.emplace_back().of_three_states(cost / 2,
                                           {weight, 1 / weight, std::exp(*colours.spin.cost)}, 1);
    } else {
      terms.emplace_back().of_two_states(cost, weight * weight, 1);
    }
  }

  MoveCosts costs;
  bool holes;
  bool some;
  std::size_t first_cost;
  std::size_t width;                    ///< Of a record, in integers.
  std::vector<Pattern> states;          ///< Those of `ColourCounts`.
  std::vector<Pattern> in_layers;       ///< Holes, the colours from 1 on, and the surroundings.
  std::vector<float> means;             ///< Of those.
  std::vector<Pattern> by_surrounding;  ///< And within each by state.
  std::vector<SiteTerms<double>> terms;
};

}  // namespace fixscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
