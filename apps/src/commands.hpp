#pragma once

#include <cstddef>

#include "arguments.hpp"
#include "fixscale/apps/cli.hpp"
#include "fixscale/engine/fit.hpp"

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
Command fit_command();
Command report_command();
Command merge_command();
Command ingest_command();
Command models_command();
std::vector<Command> all_commands();

/// The command line as a shell would read it, for the record.
std::string command_line(const char* name, const Arguments& arguments);

/// The options that say what to evaluate, for every command that evaluates.
Options request_options();
Query parse_query(const Arguments& arguments);
/// Throws InputError if the filters leave none.
void require_a_point(const Study& study, const Query& query);

/// Those and the options of the fits.
Options fit_options();
FitOptions parse_fit(const Arguments& arguments);

}  // namespace fixscale
