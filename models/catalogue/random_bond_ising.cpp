#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include "catalogue/catalogue.hpp"

#include "discrete/disordered.hpp"

namespace fixscale {
namespace {

class RandomBondIsing : public DisorderedModel {
 public:
  RandomBondIsing() : DisorderedModel(Disorder::bonds) {}

  [[nodiscard]] ModelInfo info() const override {
    return with_pure_points(
        {.name = "random-bond-ising",
         .summary = "the Ising model with quenched bonds +1 and -1, on its ferromagnetic side",
         .dims = {2, 3},
         .updates = {"auto", "metropolis", kTempering},
         .parameters = {{"p", "the probability that a bond is +1", 0.5, 1}},
         .critical_points = {{3, {{"p", 0.883}}, 0.300611, "arXiv:0704.0427"}},
         .note = "RZ is left out: with frustration, the winding of clusters does not give it.",
         .calibrations = {{{"diluted-ising", 3, {{"p", 0.9}}, "auto"}, 0.2493}}});
  }

 private:
  // Frustration makes floods useless, and slows the sweeps as p falls.
  [[nodiscard]] Mixture mixture(const Point& point) const override {
    const auto size = static_cast<std::uint64_t>(point.size);
    const double slowing = std::pow(0.75 / (2 * point.series.parameters.at("p") - 1), 6);
    Mixture slowed = disordered_mixture(point);
    slowed.updates_per_step = std::max<std::uint64_t>(4, size * size / 32);
    slowed.updates_per_flood = 4 * slowed.updates_per_step;
    slowed.warm_up_steps *=
        2 * static_cast<std::uint64_t>(std::ceil(std::clamp(slowing, 1.0, 8.0)));
    return slowed;
  }
};

}  // namespace

std::shared_ptr<const Model> random_bond_ising_model() {
  return std::make_shared<RandomBondIsing>();
}

}  // namespace fixscale
