#include <fmt/format.h>
#include <fmt/ranges.h>
#include <memory>
#include <string>
#include <vector>
#include "commands/commands.hpp"

#include "fixscale/internal/catalogue.hpp"
#include "fixscale/study/json.hpp"
#include "output/text.hpp"

namespace fixscale {
namespace {

void write_model(const Model& model, const Context& context) {
  const ModelInfo info = model.info();
  std::vector<Row> rows{{"dimensions", fmt::format("{}", fmt::join(info.dims, ", "))}};
  rows.push_back({"lattices", info.any_lattice ? "any" : "hypercubic"});
  for (const Parameter& parameter : info.parameters) {
    rows.push_back({"parameter", fmt::format("{} from {} to {}: {}", parameter.name,
                                             parameter.least, parameter.most, parameter.meaning)});
  }
  rows.push_back({"updates", fmt::format("{}", fmt::join(info.updates, ", "))});
  rows.push_back({"couplings", fmt::format("{}", fmt::join(couplings_of(model), ", "))});
  for (const CriticalPoint& point : info.critical_points) {
    const std::string parameters =
        format_parameters({"", point.dim, point.parameters, "", point.lattice});
    rows.push_back(
        {"critical",
         fmt::format("{}D{}{}: beta = {}{}", point.dim, parameters.empty() ? "" : ", ", parameters,
                     point.beta, point.source.empty() ? "" : " (" + point.source + ")")});
  }
  if (!info.note.empty()) rows.push_back({"note", info.note});
  context.out << paragraph(info.name + ": " + info.summary, context.columns)
              << indented_table(rows, context.columns);
}

class ModelsCommand : public Command {
 public:
  ModelsCommand()
      : Command({"models", "",
                 "List the models with their parameters, updates, couplings and critical points.",
                 "fixscale models"}) {
    add_format_option(options, {"table", "json"}, format_);
  }

  int run(const Context& context) override {
    if (format_ == "json") {
      context.out << to_json(context.models) << '\n';
      return kDone;
    }
    for (const auto& model : context.models) {
      if (model != context.models.front()) context.out << '\n';
      write_model(*model, context);
    }
    return kDone;
  }

 private:
  std::string format_;
};

}  // namespace

std::unique_ptr<Command> models_command() { return std::make_unique<ModelsCommand>(); }

}  // namespace fixscale
