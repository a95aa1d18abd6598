#pragma once

#include "catalogue/catalogue.hpp"
#include "discrete/lane_chain.hpp"
#include "fixscale/models.hpp"

namespace fixscale::test {

/// The Ising and the Blume-Capel model with the updates and controls of their large lattices at
/// every size, so that exact values can test those. As there, some measurements of the Ising model
/// do not follow a cluster move.
inline Models growing_models() {
  constexpr MixtureRule kGrowing = [](const Point& point) {
    return Mixture{.updates_per_step = 6,
                   .updates_per_flood = point.series.model == "ising" ? 12U : 6U,
                   .seeds = 4,
                   .floods = true,
                   .warm_up_steps = 50,
                   .updates_per_cluster_pass = 96,
                   .grows = true,
                   .flips = false};
  };
  return {ising_model(kGrowing), blume_capel_model(kGrowing)};
}

/// The Ising model and its update for the name of an update, or for "growing".
inline std::pair<std::shared_ptr<const Model>, std::string> ising_with(const std::string& update) {
  if (update == "growing") return {growing_models()[0], "auto"};
  return {ising_model(), update};
}

}  // namespace fixscale::test
