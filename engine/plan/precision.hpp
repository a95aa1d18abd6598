#pragma once

#include <functional>
#include <optional>

#include "evaluate/query.hpp"
#include "fixscale/study.hpp"
#include "plan/agenda.hpp"

namespace fixscale {

/// Evaluates the study as `query` would. In the next agenda, the points that have reached their
/// precision are marked, and the others have higher quotas. Empty if it was cancelled.
std::optional<Agenda> review_precision(Agenda agenda, const StudyIndex& study,
                                       const StudyLoader& load,
                                       const std::function<bool()>& cancelled, Observer& observer);

}  // namespace fixscale
