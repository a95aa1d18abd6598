#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chain/regime.hpp"
#include "observables/ledger.hpp"
#include "updates/move.hpp"

namespace fixscale {

/// A move, and how often it comes.
struct Turn {
  const MoveKind* move;
  std::uint64_t every = 1;  ///< In updates.
  std::uint64_t times = 1;
  std::optional<std::uint64_t> seeds = {};  ///< Of a cluster move; see `Dose` for 0.
};
using Turns = std::vector<Turn>;

/// How moves and measurements are mixed. bench/mixtures.cpp finds the values at the critical point.
struct Mixture {
  Turns update;                        ///< The first is a sweep in every update.
  Turns warm_up;                       ///< Likewise.
  Turns opening = {};                  ///< Each comes that many times before the warm-up.
  std::uint64_t updates_per_step = 1;  ///< 0 leaves it to the spins.
  std::uint64_t warm_up_steps = 0;
  std::uint64_t updates_per_warm_up_step = 1;
  std::uint64_t steps_per_sparse_pass = 1;
  std::uint64_t updates_per_exchange = 0;
  std::optional<std::uint64_t> sample_length = {};  ///< Usually as many steps as the warm-up.
  std::uint64_t first_measurements = Plan().first_measurements;
  std::uint64_t bridge_steps = 0;  ///< Of a `Bridge` after each update; only for colours.
};

/// How a point is simulated. It is a value, and holds no spins.
struct Recipe {
  std::string kernel;  ///< In words.
  std::string layout = kFirstLayout;
  std::size_t replicas = 1;
  std::size_t pools = 0;  ///< As in `Plan`.
  double bytes = 0;
  Start start = Start::halves;
  Mixture mixture = {};
  std::vector<Observable> observables = {};
  std::function<std::unique_ptr<Spins>(const StreamKey&)> make_spins = {};
  std::unique_ptr<SpinMeter> (*make_meter)(const Description&, Spins&) = nullptr;
};

/// Takes out the moves whose needs the Hamiltonian does not meet.
Recipe without_barred_moves(const Description& description, Recipe recipe);
/// Chooses the kernel, and does that. Throws InputError for an update or a beta that the
/// description cannot have.
Recipe recipe_for(const Description& description);

/// An update is one sweep of exchanges, if the empty sites move, and one of flips.
struct StencilTuning {
  std::uint64_t updates_per_step;
  std::uint64_t updates_per_flood;
  std::uint64_t seeds;
  bool floods;  ///< If not, only the warm-up has them.
  std::uint64_t warm_up_steps;
  double updates_per_cluster_pass;  ///< Between two measurements of RZ.
  bool grows = false;               ///< `LargeClusters` take the place of the floods.
  bool flips = true;  ///< If the empty sites move, the sweep of flips may be left out.
  bool pools = false;
};

// The recipes of the kernels.
Recipe stencil_recipe(const Description& description);
Recipe stencil_recipe(const Description& description, const StencilTuning& tuning);
Recipe single_replica_recipe(const Description& description);
Recipe byte_clock_recipe(const Description& description);
Recipe colour_recipe(const Description& description);
Recipe multicanonical_recipe(const Description& description);
Recipe vector_recipe(const Description& description);
Recipe plain_recipe(const Description& description);
/// That of `vector_recipe` for many links, tensors or anisotropies.
Mixture magnet_mixture(const Description& description);

// What those share.

/// Whether the updates after the warm-up move clusters too.
bool has_floods(const Description& description);
/// Adds this cluster move of a lattice in rows to the updates, if they have any, and to the
/// warm-up.
void add_floods(const Description& description, const Turn& flood, std::uint64_t warm_up_every,
                Mixture& mixture);
/// Whether the replicas of a lane layout may share their random decisions.
bool can_pool(const Description& description);
/// Whether the wave 4 pi / L serves as a coupling.
bool has_second_wave(const Description& description);
/// The L of a square or cube with as many sites.
double typical_length(const Description& description);
/// Those that need no controls, and no particular kernel.
std::vector<Observable> plain_observables(const Description& description);
/// Those and the controls of a heat bath.
std::vector<Observable> bath_observables(const Description& description);
/// Sets the cadence of a spin glass, whose ladder lengthens the warm-up as it needs.
void time_a_glass(const Description& description, Mixture& mixture);
/// By how much frustrating links lengthen the warm-up of a sample.
std::uint64_t slowing_by_inverted_links(const Description& description);

}  // namespace fixscale
