#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace fixscale {

/// The exponents of the corrections to scaling that a universality class has besides those of
/// every class, the leading one first. Empty for a class that is not known. Nu and eta are left out
/// on purpose: nothing that plans or fits may read them.
inline std::vector<double> corrections_of(const std::string& universality) {
  if (universality == "ising-2d") return {2};
  if (universality == "ising-3d") return {0.82968};            // arXiv:1612.08471
  if (universality == "random-ising-3d") return {0.33, 0.82};  // cond-mat/0611707
  if (universality == "o2-3d") return {0.789};                 // arXiv:1910.05916
  if (universality == "o3-3d") return {0.759};                 // arXiv:2005.04448
  if (universality == "o4-3d") return {0.755};                 // arXiv:2112.03783, second-hand
  // The second thermal field, and the second magnetic one against the first: 4/3 - 2/15.
  if (universality == "potts3-2d") return {0.8, 1.2};
  if (universality == "spin-glass-3d") return {1.0};  // arXiv:0809.3329
  // Over the sizes that can be reached, powers of 1/ln L fall about like these.
  if (universality == "marginal-4d") return {0.25, 1};
  if (universality == "mean-field-5d") return {0.5, 1};
  return {};
}

/// Below this, corrections that are no powers of L matter. The errors of the glass are some hundred
/// times those of a ferromagnet, and it reaches so few sizes that it needs the small ones.
inline int smallest_safe_size(const std::string& universality) {
  return universality == "spin-glass-3d" ? 4 : 6;
}

/// What finite-size scaling can give.
enum class Law : std::uint8_t { powers, first_order, none };

struct Caveat {
  Law law = Law::powers;
  std::string text = {};  ///< Empty if the usual power laws hold.
};

inline Caveat caveat_of(const std::string& universality) {
  if (universality == "first-order")
    return {Law::first_order,
            "this transition is of first order, and has no exponents; beta_c is where the largest "
            "sizes cross"};
  if (universality == "kosterlitz-thouless")
    return {Law::none,
            "this model has a Kosterlitz-Thouless transition, where xi is no power of beta - "
            "beta_c and the couplings merge instead of crossing, so nothing is fitted"};
  if (universality == "no-transition")
    return {Law::none, "in two dimensions this model orders only at T = 0, so nothing is fitted"};
  if (universality == "potts4-2d" || universality == "marginal-4d")
    return {Law::powers,
            "logarithms multiply this model's power laws, so the exponents are effective ones, and "
            "their errors do not cover the distance to the true ones"};
  if (universality == "mean-field-5d")
    return {Law::powers,
            "above four dimensions the exponents are those of mean-field theory, but sizes scale "
            "otherwise; the fit gives 2/dim in place of nu, and 2 - dim/2 in place of eta"};
  if (universality == "frustrated")
    return {Law::powers,
            "the lattice is frustrated. The simulation is valid, but clusters may not speed it up, "
            "and M is the uniform magnetisation, which need not be the order parameter; if it is "
            "not, the couplings, beta_c and the exponents mean nothing"};
  return {};
}

inline constexpr const char* kKnownClasses =
    "ising-2d, ising-3d, random-ising-3d, o2-3d, o3-3d, o4-3d, potts3-2d, spin-glass-3d";

}  // namespace fixscale
