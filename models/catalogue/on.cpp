#include <memory>

#include "catalogue/catalogue.hpp"
#include "continuous/vector_model.hpp"

namespace fixscale {
namespace {

class On : public VectorModel {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return on_any_lattice(
        {.name = "on",
         .summary = "unit vectors of N components with the weight exp(beta sum s.s')",
         .dims = {},
         .updates = {},
         .parameters = {{"N", "the number of components", 2, kMostComponents, true}},
         .critical_points = {{3, {{"N", 2}}, 0.45416476, "arXiv:1908.10990"},
                             {3, {{"N", 3}}, 0.693003, "second-hand"},
                             {3, {{"N", 4}}, 0.9358545, "arXiv:2112.03783, second-hand"}}});
  }

 private:
  [[nodiscard]] VectorKind kind(const Series& series) const override {
    return {static_cast<std::size_t>(series.parameters.at("N"))};
  }
};

}  // namespace

std::shared_ptr<const Model> on_model() { return std::make_shared<On>(); }

}  // namespace fixscale
