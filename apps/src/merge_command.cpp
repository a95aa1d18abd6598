#include <fmt/format.h>

#include <ostream>

#include "commands.hpp"
#include "fixscale/engine/merge.hpp"
#include "results_output.hpp"
#include "text.hpp"

namespace fixscale {
namespace {

int merge(const Arguments& arguments, const Context& context) {
  const std::vector<std::string>& paths = arguments.positional();
  const MergeReport report = merge_studies(paths[0], {paths.begin() + 1, paths.end()});
  for (const std::string& warning : report.warnings) warn(context, warning);
  for (const std::string& reason : report.left_out)
    context.err << "fixscale: left out " << printable(reason) << '\n';
  context.out << fmt::format("{} chains copied, {} there already\n", report.copied, report.known);
  return report.left_out.empty() ? kDone : kFailed;
}

}  // namespace

Command merge_command() {
  return {"merge",
          "OUT STUDY...",
          "Join studies into a new or existing one, counting no data twice.",
          "fixscale merge all laptop cluster",
          {},
          merge};
}

}  // namespace fixscale
