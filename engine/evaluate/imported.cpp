#include "evaluate/imported.hpp"

#include <algorithm>

#include "fixscale/internal/magnet.hpp"
#include "schema/formula.hpp"

namespace fixscale {

Quantity heat_from_moments() { return {magnet::specific_heat().name, "beta^2*(e2 - e^2)/V"}; }

std::vector<std::string> declared_primaries(const Schema& schema) {
  if (schema.channels[0].name != kTableChannel) return {};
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
  if (schema.rows == Rows::summary)
    return text + ", or slopes such as dU4" +
           (schema.errors_from_scatter ? std::string("; ") + kFromScatter : "");
  if (has("e") && !has("e2")) text += "; the specific heat needs the means of E^2";
  if (has("abs_m")) text += "; chi and U4 need the means of M^2 and M^4, as --moments";
  return text;
}

}  // namespace fixscale
