#pragma once

#include <vector>

#include "fit/appraisal.hpp"

namespace fixscale {

/// Puts what the first appraisal has found into the form that users get, with its warnings.
void write_findings(const std::vector<Appraisal>& appraisals, const std::vector<int>& min_sizes,
                    Exponents& exponents);

}  // namespace fixscale
