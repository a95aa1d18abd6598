#include <fmt/format.h>

#include <ostream>

#include "commands.hpp"
#include "json.hpp"
#include "text.hpp"
#include "values.hpp"

namespace fixscale {
namespace {

/// Those of a small lattice, with every parameter in the middle of its range.
std::vector<std::string> couplings_of(const Model& model, const ModelInfo& info) {
  Series series{info.name, info.dims.back(), {}, info.updates.front()};
  for (const Parameter& parameter : info.parameters)
    series.parameters[parameter.name] = (parameter.least + parameter.most) / 2;
  std::vector<std::string> names;
  for (const Quantity& quantity : model.plan({series, 8, 1}).schema.quantities) {
    if (quantity.role == Role::coupling || quantity.role == Role::auxiliary)
      names.push_back(quantity.name);
  }
  return names;
}

Json model_json(const Model& model) {
  const ModelInfo info = model.info();
  Json json{{"name", info.name},
            {"summary", info.summary},
            {"dims", info.dims},
            {"parameters", Json::array()},
            {"updates", info.updates},
            {"couplings", couplings_of(model, info)},
            {"critical_points", Json::array()},
            {"note", info.note}};
  for (const Parameter& parameter : info.parameters) {
    json["parameters"].push_back({{"name", parameter.name},
                                  {"meaning", parameter.meaning},
                                  {"least", parameter.least},
                                  {"most", parameter.most}});
  }
  for (const CriticalPoint& point : info.critical_points) {
    json["critical_points"].push_back({{"dim", point.dim},
                                       {"parameters", point.parameters},
                                       {"beta", point.beta},
                                       {"source", point.source}});
  }
  return json;
}

void write_model(const Model& model, std::ostream& out) {
  const ModelInfo info = model.info();
  std::vector<Row> rows{{"dimensions", fmt::format("{}", fmt::join(info.dims, ", "))}};
  for (const Parameter& parameter : info.parameters) {
    rows.push_back({"parameter", fmt::format("{} from {} to {}: {}", parameter.name,
                                             parameter.least, parameter.most, parameter.meaning)});
  }
  rows.push_back({"updates", fmt::format("{}", fmt::join(info.updates, ", "))});
  rows.push_back({"couplings", fmt::format("{}", fmt::join(couplings_of(model, info), ", "))});
  for (const CriticalPoint& point : info.critical_points) {
    const std::string parameters = format_parameters({"", point.dim, point.parameters, ""});
    rows.push_back(
        {"critical",
         fmt::format("{}D{}{}: beta = {}{}", point.dim, parameters.empty() ? "" : ", ", parameters,
                     point.beta, point.source.empty() ? "" : " (" + point.source + ")")});
  }
  if (!info.note.empty()) rows.push_back({"note", info.note});
  out << info.name << ": " << info.summary << '\n';
  for (const std::string& line : align(rows)) out << "  " << line << '\n';
}

int list_models(const Arguments& arguments, const Context& context) {
  if (arguments.get("format", Choice{{"table", "json"}}) == "json") {
    Json json{{"schema", kJsonSchema}, {"models", Json::array()}};
    for (const auto& model : context.models) json["models"].push_back(model_json(*model));
    context.out << dump(json) << '\n';
    return kDone;
  }
  for (const auto& model : context.models) {
    if (model != context.models.front()) context.out << '\n';
    write_model(*model, context.out);
  }
  return kDone;
}

}  // namespace

Command models_command() {
  return {"models",
          "",
          "List the models with their parameters, updates, couplings and critical points.",
          "fixscale models",
          {{"format", "FORMAT", "table (default) or json"}},
          list_models};
}

}  // namespace fixscale
