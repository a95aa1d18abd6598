#include <fmt/format.h>
#include <filesystem>
#include <memory>
#include <string>
#include "options/values.hpp"

#include "commands/commands.hpp"
#include "output/text.hpp"
#include "report/page.hpp"

namespace fixscale {
namespace {

class ReportCommand : public Command {
 public:
  ReportCommand()
      : Command({"report", "STUDY",
                 "Write one HTML file with tables, plots and fits, also while a study runs.",
                 "fixscale report cubic -o report.html"}) {
    options.add({"output,o", "FILE",
                 "default: report.html; one that ends in .csv gets the numbers of all plots"},
                parse_text, file_);
    add_fit_options(options, fit_);
    add_query_options(options, query_);
    add_fixing_options(options, query_.request);
  }

  int run(const Context& context) override {
    const Page page = write_report(file_, [&] {
      return make_page(study(context), query_, fit_, options.operands()[0], command_line());
    });
    context.err << fmt::format("fixscale: wrote {}{}\n", printable(file_.string()),
                               page.has_warnings ? "; it has warnings" : "");
    return page.lost_chains ? kFailed : kDone;
  }

 private:
  std::filesystem::path file_ = "report.html";
  Query query_;
  FitOptions fit_;
};

}  // namespace

std::unique_ptr<Command> report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace fixscale
