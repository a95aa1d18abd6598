#include "chain/described_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "chain/driver.hpp"
#include "fixscale/errors.hpp"

namespace fixscale {

DescribedModel::DescribedModel(ModelInfo info, PhysicsOf physics)
    : info_(std::move(info)), physics_(physics) {
  info_.dims = {2, 3, 4, 5};
  info_.any_lattice = info_.any_box = true;
  if (info_.updates.empty()) info_.updates = {"auto", "metropolis", kTempering};
  info_.updates.emplace_back(kScalar);
  Values largest;
  for (const Parameter& parameter : info_.parameters) largest[parameter.name] = parameter.most;
  info_.scalar_field = physics_(largest).spin.components == 1;
}

std::vector<Parameter> DescribedModel::parameters(const Series& series) const {
  std::vector<Parameter> all = info_.parameters;
  for (const Parameter& parameter : common_parameters(series)) {
    if (std::ranges::count(all, parameter.name, &Parameter::name) > 0)
      throw InputError(fmt::format(
          "--lattice: {} is a parameter of the {} model; give the coupling another name",
          parameter.name, info_.name));
    all.push_back(parameter);
  }
  return all;
}

Series DescribedModel::complete(const Series& series, std::span<const int> sizes) const {
  const Physics physics = physics_(series.parameters);
  return with_found_order(physics, with_found_shape(physics, series), sizes);
}

// With disorder the couplings approach their limits too slowly to serve as targets, as L^-0.33 or
// logarithmically, unless the point is a known, improved one.
Plan DescribedModel::plan(const Point& point) const {
  const Description whole = description(point);
  Plan plan = plan_of(whole, recipe(whole));
  Schema& schema = plan.schema;
  schema.critical_beta = known_beta(info_, point.series);
  if (schema.universality == "random-ising-3d" && !schema.critical_beta) {
    for (Quantity& quantity : schema.quantities) quantity.target.reset();
  }
  return plan;
}

std::unique_ptr<Chain> DescribedModel::make_chain(const Point& point, const StreamKey& key) const {
  const Description whole = description(point);
  return make_driver(whole, recipe(whole), key);
}

}  // namespace fixscale
