#include <memory>

#include "catalogue/catalogue.hpp"
#include "continuous/vector_model.hpp"

namespace fixscale {
namespace {

class Xy : public VectorModel {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return on_any_lattice(
        {.name = "xy",
         .summary = "unit vectors of 2 components with the weight exp(beta sum s.s')",
         .dims = {},
         .updates = {},
         .critical_points = {{3, {}, 0.45416476, "arXiv:1908.10990"}}});
  }

 private:
  [[nodiscard]] VectorKind kind(const Series& /*series*/) const override { return {2}; }
};

}  // namespace

std::shared_ptr<const Model> xy_model() { return std::make_shared<Xy>(); }

}  // namespace fixscale
