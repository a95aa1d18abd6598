#pragma once

#include <cstddef>

#include "arguments.hpp"
#include "fixscale/apps/cli.hpp"
#include "fixscale/engine/query.hpp"

namespace fixscale {

struct Command {
  const char* name;
  const char* operands;  ///< One word each; the last may end in "...".
  const char* summary;
  const char* example;
  Options options;
  int (*run)(const Arguments& arguments, const Context& context);
};

Command run_study_command();
Command status_command();
Command query_command();

/// The options that say what to evaluate, for every command that evaluates.
Options request_options();
Query parse_query(const Arguments& arguments);

}  // namespace fixscale
