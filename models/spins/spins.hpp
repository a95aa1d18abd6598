#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fixscale/state.hpp"
#include "hamiltonian/description.hpp"

namespace fixscale {

enum class Start : std::uint8_t {
  ordered,
  /// The first half of the replicas is ordered. The second is random, or 0 if spins can be.
  halves,
  empty,  ///< All spins are 0.
};

/// The configurations of a chain's replicas in one layout, and its random streams.
class Spins {
 public:
  explicit Spins(const Description& description)
      : spin(description.hamiltonian.spin),
        disorder(description.hamiltonian.disorder),
        beta(description.beta),
        strength(description.beta * description.hamiltonian.bond_strength()) {}
  virtual ~Spins() = default;
  Spins(const Spins&) = delete;
  Spins& operator=(const Spins&) = delete;

  /// With disorder, one of these two comes before each `start`.
  virtual void draw_samples() {}
  virtual void copy_samples(const Spins& /*from*/) {}
  virtual void start(Start how) = 0;
  /// Swaps the flagged replicas with those of another chain of the same layout.
  virtual void exchange(Spins& other, std::span<const std::uint8_t> flags) = 0;
  virtual void save(StateWriter& state) const = 0;
  virtual void load(StateReader& state) = 0;
  /// As that of `Chain`.
  [[nodiscard]] virtual std::uint64_t cadence() const { return 1; }

  /// Metropolis then accepts nearly every move, and would merely run through its proposals.
  [[nodiscard]] bool is_hot() const { return strength * spin.gap() < 0.5; }

  const SpinKind spin;
  const Disorder disorder;
  const double beta;
  const double strength;  ///< beta times the sum of |J| at a site.
  /// By sample: its occupied sites, or else its inverted links, less their mean.
  std::vector<double> excess;
};

}  // namespace fixscale
