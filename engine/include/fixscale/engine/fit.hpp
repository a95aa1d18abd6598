#pragma once

#include <vector>

#include "fixscale/analysis/fit.hpp"
#include "fixscale/engine/query.hpp"

namespace fixscale {

struct SeriesFit {
  Series series;
  Exponents exponents;
  bool lost_chains = false;
};

/// One fit for each series that has a wanted point. `sink`, if given, sees every point on the way.
std::vector<SeriesFit> fit_study(const Study& study, Query query, const FitOptions& options,
                                 const ResultSink& sink = {});

}  // namespace fixscale
