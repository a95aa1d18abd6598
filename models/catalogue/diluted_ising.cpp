#include <memory>
#include "catalogue/catalogue.hpp"

#include "discrete/disordered.hpp"

namespace fixscale {
namespace {

class DilutedIsing : public DisorderedModel {
 public:
  DilutedIsing() : DisorderedModel(Disorder::sites) {}

  [[nodiscard]] ModelInfo info() const override {
    return with_pure_points(
        {.name = "diluted-ising",
         .summary = "the Ising model with quenched empty sites",
         .dims = {2, 3},
         .updates = {"auto", "metropolis", kTempering},
         .parameters = {{"p", "the probability that a site is occupied", 0.01, 1}},
         .critical_points = {{3, {{"p", 0.8}}, 0.285743, "cond-mat/0611707"}},
         // On either side of the improved point. The betas are from runs of this program.
         .calibrations = {{{"diluted-ising", 3, {{"p", 0.6}}, "auto"}, 0.4122},
                          {{"diluted-ising", 3, {{"p", 0.9}}, "auto"}, 0.2493}}});
  }
};

}  // namespace

std::shared_ptr<const Model> diluted_ising_model() { return std::make_shared<DilutedIsing>(); }

}  // namespace fixscale
