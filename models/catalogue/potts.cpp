#include <cmath>
#include <memory>

#include "catalogue/catalogue.hpp"
#include "discrete/potts/colour_chain.hpp"

namespace fixscale {
namespace {

class Potts : public Model {
 public:
  [[nodiscard]] ModelInfo info() const override {
    ModelInfo info{.name = "potts",
                   .summary = "q states with the weight exp(beta sum delta(s, s'))",
                   .dims = {2, 3, 4, 5},
                   .updates = {"auto", "metropolis", kTempering},
                   .parameters = {{"q", "the number of states", 2, kMostColours, true}},
                   .any_lattice = true};
    for (std::size_t states = 2; states <= kMostColours; ++states) {
      const auto q = static_cast<double>(states);
      info.critical_points.push_back(
          {2, {{"q", q}}, std::round(1e10 * std::log(1 + std::sqrt(q))) / 1e10, "exact"});
    }
    info.critical_points.push_back({3, {{"q", 3}}, 0.550565, "hep-lat/9612008"});
    return info;
  }

  [[nodiscard]] Plan plan(const Point& point) const override {
    Plan plan = plan_colours(point, kind(point));
    plan.schema.critical_beta = known_beta(info(), point.series);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<Chain> make_chain(const Point& point,
                                                  const StreamKey& key) const override {
    return make_colour_chain(point, key, kind(point));
  }

 private:
  static PottsKind kind(const Point& point) {
    return {static_cast<std::size_t>(point.series.parameters.at("q"))};
  }
};

}  // namespace

std::shared_ptr<const Model> potts_model() { return std::make_shared<Potts>(); }

}  // namespace fixscale
