#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "chain/recipe.hpp"
#include "fixscale/chain.hpp"

namespace fixscale {

/// A model that only says what its spins and their disorder are. It then has every lattice, box,
/// field and update that those allow.
class DescribedModel final : public Model {
 public:
  using Values = std::map<std::string, double>;
  using PhysicsOf = Physics (*)(const Values& parameters);

  /// It fills in the dimensions and the lattices, and the updates if there are none.
  DescribedModel(ModelInfo info, PhysicsOf physics);

  [[nodiscard]] ModelInfo info() const override { return info_; }
  [[nodiscard]] std::vector<Parameter> parameters(const Series& series) const override;
  [[nodiscard]] Series complete(const Series& series, std::span<const int> sizes) const override;
  [[nodiscard]] Plan plan(const Point& point) const override;
  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override;

  [[nodiscard]] Description description(const Point& point) const {
    return describe(physics_(point.series.parameters), point);
  }

  /// Benchmarks and tests may put another rule in its place.
  std::function<Recipe(const Description&)> recipe = recipe_for;

 private:
  ModelInfo info_;
  PhysicsOf physics_;
};

}  // namespace fixscale
