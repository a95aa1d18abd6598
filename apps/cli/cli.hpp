#pragma once

#include <functional>
#include <string>
#include <vector>

#include "output/context.hpp"

namespace fixscale {

/// The one place where errors become messages and exit codes.
int report_errors(const Context& context, const std::function<int()>& work);

/// Runs `fixscale WORDS...`.
int run_command(const std::vector<std::string>& words, const Context& context);

}  // namespace fixscale
