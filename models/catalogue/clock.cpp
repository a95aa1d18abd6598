#include <memory>

#include "catalogue/catalogue.hpp"
#include "continuous/vector_model.hpp"

namespace fixscale {
namespace {

class Clock : public VectorModel {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return on_any_lattice(
        {.name = "clock",
         .summary = "q equally spaced angles with the weight exp(beta sum cos(theta - theta'))",
         .dims = {},
         .updates = {},
         .parameters = {{"q", "the number of angles", 2, 64, true}}});
  }

 private:
  [[nodiscard]] VectorKind kind(const Series& series) const override {
    return {.components = 2, .states = static_cast<std::size_t>(series.parameters.at("q"))};
  }
};

}  // namespace

std::shared_ptr<const Model> clock_model() { return std::make_shared<Clock>(); }

}  // namespace fixscale
