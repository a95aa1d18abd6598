#include <memory>

#include "catalogue/catalogue.hpp"
#include "continuous/vector_model.hpp"

namespace fixscale {
namespace {

class Heisenberg : public VectorModel {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return on_any_lattice(
        {.name = "heisenberg",
         .summary = "unit vectors of 3 components with the weight exp(beta sum s.s')",
         .dims = {},
         .updates = {},
         .critical_points = {{3, {}, 0.693003, "second-hand"}}});
  }

 private:
  [[nodiscard]] VectorKind kind(const Series& /*series*/) const override { return {3}; }
};

}  // namespace

std::shared_ptr<const Model> heisenberg_model() { return std::make_shared<Heisenberg>(); }

}  // namespace fixscale
