#pragma once

#include <string>

#include "fixscale/study.hpp"
#include "output/context.hpp"

namespace fixscale {

/// The end of a run: the exponents if the sizes suffice, else a line for each point. `folder` is
/// the study as a word of the shell. Warnings go to the observer.
void write_summary(const Study& study, const std::string& folder, Observer& observer,
                   const Context& context);

}  // namespace fixscale
