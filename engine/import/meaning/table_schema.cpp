#include "import/meaning/table_schema.hpp"

#include <algorithm>
#include <array>

#include "fixscale/internal/magnet.hpp"
#include "schema/names.hpp"

namespace fixscale {

namespace {

constexpr const char* kChannel = "table";

Quantity heat_from_moments() { return {magnet::specific_heat().name, "beta^2*(e2 - e^2)/V"}; }

}  // namespace

Schema table_schema(const RowMeaning& meaning, const ColumnOptions& declared) {
  const bool single = meaning.rows == Rows::measurements;
  const bool movable = single && meaning.energy;
  Schema schema{{{kChannel, {}, movable ? "e" : "", movable ? "-beta" : ""}}, {}};
  schema.rows = meaning.rows;
  std::vector<std::string>& primaries = schema.channels[0].primaries;
  std::vector<Quantity>& quantities = schema.quantities;
  std::vector<Quantity> couplings;
  const auto add = [&](const char* primary, const Quantity& quantity) {
    primaries.emplace_back(primary);
    (quantity.role == Role::coupling ? couplings : quantities).push_back(quantity);
  };
  if (meaning.energy) add("e", magnet::energy());
  if (movable) quantities.push_back(magnet::specific_heat());
  if (meaning.energy_squared) add("e2", heat_from_moments());
  const std::size_t moments = single && meaning.moments.size() + meaning.magnetization.size() > 0
                                  ? 3
                                  : meaning.moments.size();
  if (moments > 0) add("m2", magnet::chi());
  if (moments > 1) add("m4", magnet::u4());
  if (moments > 2) add("m6", magnet::u6());
  if (moments == 0 && !meaning.magnetization.empty()) add("abs_m", {"magnetization", "abs_m/V"});
  if (!meaning.mode.empty()) add("f", moments > 0 ? magnet::r_xi() : Quantity{"mode", "f/V"});
  for (const auto& [name, formula] : declared.primaries) primaries.push_back(name);
  for (const auto& [name, formula] : declared.couplings)
    couplings.push_back({name, formula, Role::coupling});
  quantities.insert(quantities.end(), couplings.begin(), couplings.end());
  for (const auto& [name, formula] : declared.observables)
    quantities.push_back({name, formula, Role::observable});
  for (const Quantity& coupling : couplings) {
    const Quantity slope = magnet::slope_of(coupling.name);
    if (single && find_named(declared.observables, slope.name) == nullptr)
      quantities.push_back(slope);
  }
  check_schema(schema);
  return schema;
}

std::vector<std::string> declared_primaries(const Schema& schema) {
  if (schema.channels[0].name != kChannel) return {};
  std::vector<std::string> names = schema.channels[0].primaries;
  for (const Quantity& usual : {magnet::energy(), heat_from_moments(), magnet::chi(), magnet::u4(),
                                magnet::u6(), magnet::r_xi()}) {
    if (std::ranges::count(schema.quantities, usual.formula, &Quantity::formula) == 0) continue;
    for (const std::string& name : Formula(usual.formula).names()) std::erase(names, name);
  }
  return names;
}

std::string what_means_lack(const Schema& schema) {
  const auto has = [&](const char* primary) {
    return std::ranges::count(schema.channels[0].primaries, primary) > 0;
  };
  std::string text =
      schema.rows == Rows::summary ? "the rows are a summary" : "the rows are averages over bins";
  text +=
      ", so derivatives in beta and results at fixed coupling are withheld, and 'fit' needs "
      "several beta for each size";
  if (schema.rows == Rows::summary) return text;
  if (has("e") && !has("e2")) text += "; the specific heat needs the means of E^2";
  if (has("abs_m")) text += "; chi and U4 need the means of M^2 and M^4, as --moments";
  return text;
}

}  // namespace fixscale
