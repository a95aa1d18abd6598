#include <fmt/format.h>
#include <memory>
#include <string>
#include "commands/commands.hpp"

#include "output/progress.hpp"
#include "output/results_output.hpp"

namespace fixscale {
namespace {

class MergeCommand : public Command {
 public:
  MergeCommand()
      : Command({"merge", "OUT STUDY...",
                 "Join studies into a new or existing one, counting no data twice.",
                 "fixscale merge all laptop cluster"}) {}

  int run(const Context& context) override {
    const MergeReport report =
        study(context).merge({options.operands().begin() + 1, options.operands().end()},
                             {make_observer("none", context).get()});
    warn(context, report.warnings);
    for (const std::string& reason : report.left_out)
      context.err << message_text(context, "fixscale: left out " + reason);
    context.out << fmt::format("{} chains copied, {} there already\n", report.copied, report.known);
    return report.left_out.empty() ? kDone : kFailed;
  }
};

}  // namespace

std::unique_ptr<Command> merge_command() { return std::make_unique<MergeCommand>(); }

}  // namespace fixscale
