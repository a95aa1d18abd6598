#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "lattice/unit_cell.hpp"

namespace fixscale {

inline constexpr std::size_t kMostComponents = 8;
inline constexpr std::size_t kMostColours = 16;

using SpinVector = std::array<double, kMostComponents>;

/// What a site holds, and its weight apart from the energy.
struct SpinKind {
  enum Family : std::uint8_t {
    kSigns,    ///< +1 or -1. A link has the energy -J s s'.
    kColours,  ///< One of q. A link has the energy -J if they are equal.
    kVectors,  ///< A link has the energy -J s.s'.
  };

  static SpinKind signs() { return {kSigns, 2}; }
  /// A spin may also be 0; any other has the weight exp(-cost).
  static SpinKind signs_and_zeros(double cost) { return {kSigns, 2, 1, cost}; }
  /// The same, but any other has the energy `delta`. A point sets the cost.
  static SpinKind signs_in_crystal_field(double delta) { return {kSigns, 2, 1, delta, {}, delta}; }
  static SpinKind colours(std::size_t q) { return {kColours, q}; }
  static SpinKind clock(std::size_t q) { return {kVectors, q, 2}; }
  static SpinKind clock_and_zeros(double cost) { return {kVectors, 6, 2, cost}; }
  static SpinKind unit_vectors(std::size_t n) { return {kVectors, 0, n}; }
  /// Of any length, with the weight exp(-s^2 - lambda (s^2 - 1)^2).
  static SpinKind soft_vectors(std::size_t n, double lambda) {
    return {kVectors, 0, n, {}, lambda};
  }

  /// Whether -s is a spin if s is one. Two colours count as opposite.
  [[nodiscard]] bool has_opposites() const {
    return family == kVectors ? states % 2 == 0 : states == 2;
  }
  /// Whether its direction changes continuously.
  [[nodiscard]] bool turns() const { return components > 1 && states == 0; }
  /// What a link costs that is broken rather than satisfied, over |J|.
  [[nodiscard]] double gap() const { return family == kColours ? 1 : 2; }

  Family family = kSigns;
  std::size_t states = 2;  ///< 0 for a continuum.
  std::size_t components = 1;
  std::optional<double> cost = {};
  std::optional<double> lambda = {};
  /// If it is not 0, the cost is beta times this, and E includes it. The kernels see only the cost.
  double crystal_field = 0;
};

/// Single precision holds the exponential of a cost up to this.
inline constexpr double kLargestCost = 40;

/// What each sample draws anew. These are probabilities.
struct Disorder {
  [[nodiscard]] bool any() const { return occupancy || inverted; }

  std::optional<double> occupancy = {};  ///< That a site has a spin.
  std::optional<double> inverted = {};   ///< That a link has -J.
};

/// What a move may need of a Hamiltonian, as bits.
enum Trait : std::uint8_t {
  kTurns = 1,        ///< The direction of a spin changes continuously.
  kZeros = 2,        ///< A spin may become 0.
  kIsotropic = 4,    ///< No term but the links, so that any mirror of the spins is a symmetry.
  kFerromagnet = 8,  ///< Signs, with J = 1 on every link and nothing else.
  kMirrored = 16,    ///< Some mirror of the spins changes no link and no anisotropy.
};
using Traits = unsigned;

/// The first of them in words.
std::string name_of_trait(Traits traits);

/// E = -sum over links of J s.s' - sum over sites of H.s. For colours, H.s is H if s is the first.
/// Unit vectors of three components may also have the cell's tensors and anisotropies.
struct Hamiltonian {
  [[nodiscard]] double field_strength() const;
  /// The sum of |J| over the links of a site, on average.
  [[nodiscard]] double bond_strength() const;
  /// The largest local field that spins of length 1 can give.
  [[nodiscard]] double largest_field() const;
  /// The largest sum of |K| at a site.
  [[nodiscard]] double largest_anisotropy() const;
  [[nodiscard]] Traits traits() const;

  SpinKind spin;
  Disorder disorder = {};
  UnitCell cell = {};
  SpinVector field = {};
};

}  // namespace fixscale
