#include "fixscale/analysis/request.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fixscale/analysis/formula.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {
namespace {

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

void define(Schema& schema, const std::string& name, const std::string& formula) {
  std::vector<std::string> known{"beta", "L", "V", "dim", "pi"};
  for (const Channel& channel : schema.channels) {
    known.insert(known.end(), channel.primaries.begin(), channel.primaries.end());
  }
  for (const Quantity& quantity : schema.quantities) known.push_back(quantity.name);
  if (!is_name(name)) {
    throw InputError(fmt::format(
        "--define: '{}' is no name; use up to 64 letters, digits and _, and no digit first", name));
  }
  if (contains(known, name)) throw InputError(fmt::format("--define: {} is already taken", name));
  for (const std::string& used : Formula(formula).names()) {
    if (!contains(known, used)) {
      throw InputError(fmt::format("--define {}: {} is unknown; the names are {}", name, used,
                                   fmt::join(known, ", ")));
    }
  }
  schema.quantities.push_back({name, formula, Role::observable});
}

/// A coupling of the schema, or a definition of the request, which thereby becomes one.
Quantity& coupling(Schema& schema, const Request& request, const std::string& name,
                   const char* option) {
  std::vector<std::string> choices;
  for (Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::coupling && quantity.role != Role::auxiliary &&
        find_named(request.definitions, quantity.name) == nullptr) {
      continue;
    }
    if (quantity.name == name) {
      if (quantity.role != Role::auxiliary) quantity.role = Role::coupling;
      return quantity;
    }
    choices.push_back(quantity.name);
  }
  throw InputError(fmt::format("{}: {} is not a coupling; choose from {}", option, name,
                               fmt::join(choices, ", ")));
}

void require_target(const Quantity& quantity, const Request& request, const char* option) {
  if (!quantity.target && !request.own_targets) {
    throw InputError(fmt::format("{0}: {1} has no known critical value; add --targets {1}=VALUE",
                                 option, quantity.name));
  }
}

}  // namespace

Schema apply_request(Schema schema, const Request& request) {
  for (const auto& [name, formula] : request.definitions) define(schema, name, formula);
  if (request.own_targets) {
    schema.critical_beta.reset();
    for (Quantity& quantity : schema.quantities) quantity.target.reset();
  }
  for (const auto& [name, target] : request.targets) {
    coupling(schema, request, name, "--targets").target = target;
  }
  std::vector<std::string> chosen;
  for (const auto& [name, weight] : request.fix) {
    require_target(coupling(schema, request, name, "--fix"), request, "--fix");
    chosen.push_back(name);
  }
  for (const std::string& name : request.couplings) {
    require_target(coupling(schema, request, name, "--couplings"), request, "--couplings");
    chosen.push_back(name);
  }
  for (Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::coupling && quantity.role != Role::auxiliary) continue;
    const bool used = chosen.empty()
                          ? quantity.target && ((request.controls && request.auxiliary) ||
                                                quantity.role == Role::coupling)
                          : contains(chosen, quantity.name);
    quantity.role = used ? Role::coupling : Role::plain;
  }
  return schema;
}

}  // namespace fixscale
