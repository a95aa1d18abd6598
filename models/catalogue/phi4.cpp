#include <memory>

#include "catalogue/catalogue.hpp"
#include "continuous/vector_model.hpp"
#include "discrete/spin_schema.hpp"

namespace fixscale {
namespace {

class Phi4 : public VectorModel {
 public:
  [[nodiscard]] ModelInfo info() const override {
    return on_any_lattice(
        {.name = "phi4",
         .summary = "vectors of N components with the weight exp(beta sum s.s' - sum [s^2 + lambda "
                    "(s^2 - 1)^2])",
         .dims = {},
         .updates = {},
         .parameters = {{"N", "the number of components", 1, kMostComponents, true},
                        {"lambda", "the strength of the term that holds the length near 1", 0.01,
                         1000}},
         .critical_points = {{3, {{"N", 1}, {"lambda", 1.1}}, 0.375097, "second-hand"},
                             {3, {{"N", 2}, {"lambda", 2.15}}, 0.50875, "second-hand"},
                             {3, {{"N", 3}, {"lambda", 5.2}}, 0.687985, "second-hand"}},
         .note = "At these three points the leading correction to scaling nearly vanishes.",
         .calibrations = {{{"ising", 3, {}, "auto"}, ising_beta(3)},
                          {{"xy", 3, {}, "auto"}, 0.45416476},
                          {{"heisenberg", 3, {}, "auto"}, 0.693003}}});
  }

 private:
  [[nodiscard]] VectorKind kind(const Series& series) const override {
    return {static_cast<std::size_t>(series.parameters.at("N")), series.parameters.at("lambda")};
  }
};

}  // namespace

std::shared_ptr<const Model> phi4_model() { return std::make_shared<Phi4>(); }

}  // namespace fixscale
