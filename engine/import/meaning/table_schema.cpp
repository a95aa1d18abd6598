#include "import/meaning/table_schema.hpp"

#include <algorithm>
#include <array>

#include "evaluate/imported.hpp"
#include "fixscale/internal/magnet.hpp"
#include "schema/names.hpp"

namespace fixscale {

Schema table_schema(const RowMeaning& meaning, const ColumnOptions& declared) {
  const bool single = meaning.rows == Rows::measurements;
  const bool movable = single && meaning.energy;
  Schema schema{{{kTableChannel, {}, movable ? "e" : "", movable ? "-beta" : ""}}, {}};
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

}  // namespace fixscale
