#include "fit/locate.hpp"

#include "fit/kinds/crossover.hpp"
#include "fit/kinds/drift_fit.hpp"
#include "fit/kinds/first_order.hpp"
#include "fit/kinds/vortex_fit.hpp"
#include "fixscale/internal/classes.hpp"
#include "laws/crossings.hpp"

namespace fixscale {

Fitted locate_beta_c(const ScalingSeries& series, const FitOptions& options) {
  const UniversalityClass known = class_named(options.universality);
  const bool steep = Coexistence(series).is_near();
  if (known.transition == Transition::kosterlitz_thouless && !steep)
    return locate_vortices(series, {.clock_states = known.clock_states});
  if (steep || !known.has_exponents() || is_before_crossover(series)) {
    const bool may_coexist = steep || known.transition == Transition::first_order;
    if (const std::optional<DriftFit> fit = fit_best_drift(series, may_coexist)) return fit->beta_c;
    // Here the smaller sizes cross too cold, and only Rxi is steeper in the larger ones throughout.
    if (!may_coexist && is_before_crossover(series))
      return last_crossing(series, series.entry_of(ScalingQuantity::Moment::r_xi))
          .value_or(Fitted{series.beta});
    // The largest sizes may lie wholly in one phase. Then the smaller ones show the way, and no
    // systematic error is a reason to stay.
    for (ScalingSeries part = series; part.sizes.size() > 3;) {
      part.sizes.pop_back();
      if (const std::optional<DriftFit> fit = fit_best_drift(part, may_coexist))
        return {.value = fit->beta_c.value, .error = fit->beta_c.statistical};
    }
    return last_crossing(series).value_or(Fitted{series.beta});
  }
  const std::vector<ScalingSeries> alone{series};
  const PowerFit fit = locating_fit(alone, options);
  return fit.estimate(fit.law().beta_c(0));
}

}  // namespace fixscale
